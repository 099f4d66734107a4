package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Names a C++ header for the class. */
public interface NativeCPPInclude(include:String) extends ClassAnnotation {}
