package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a constructor that calls no constructor of its superclass. */
public interface NoSuperCall extends MethodAnnotation {}
