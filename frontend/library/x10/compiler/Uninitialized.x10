package x10.compiler;

import x10.lang.annotations.FieldAnnotation;

/** Marks a field that constructors need not assign. */
public interface Uninitialized extends FieldAnnotation {}
