package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a method that stands for an option of the compiler. */
public interface CompileTimeConstant(option:String) extends MethodAnnotation {}
