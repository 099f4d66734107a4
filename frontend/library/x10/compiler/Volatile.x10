package x10.compiler;

import x10.lang.annotations.FieldAnnotation;

/** Marks a field as volatile. It orders nothing: use `atomic` or an atomic variable. */
public interface Volatile extends FieldAnnotation {}
