package x10.xrx;

import x10.lang.annotations.MethodAnnotation;

/** Marks a static native method of the library that the compiler itself implements. */
public interface Intrinsic(name:String) extends MethodAnnotation {}
