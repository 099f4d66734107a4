package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a method as unfinished. xten accepts it and does nothing. */
public interface Incomplete extends MethodAnnotation {}
