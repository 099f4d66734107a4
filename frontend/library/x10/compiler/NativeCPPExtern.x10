package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a method that is written in C++. */
public interface NativeCPPExtern extends MethodAnnotation {}
