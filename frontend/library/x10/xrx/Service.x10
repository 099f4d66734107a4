package x10.xrx;

import x10.lang.annotations.MethodAnnotation;

/** Marks a static native method of the library that the runtime implements, on numbers and strings. */
public interface Service(name:String) extends MethodAnnotation {}
