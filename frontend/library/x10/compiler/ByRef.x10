package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Asks that a struct be passed by reference. xten accepts it and does nothing. */
public interface ByRef extends ClassAnnotation {}
