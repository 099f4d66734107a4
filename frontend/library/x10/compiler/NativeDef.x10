package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a method that a bound class defines. */
public interface NativeDef(lang:String) extends MethodAnnotation {}
