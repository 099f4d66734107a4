package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Asks that a method go in a C++ header. xten accepts it and does nothing. */
public interface Header extends MethodAnnotation {}
