package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Names a file that the C++ of the class includes. */
public interface NativeCPPOutputFile(file:String) extends ClassAnnotation {}
