package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Names a file to copy beside the C++ output. xten accepts it and does nothing. */
public interface NativeCPPOutputFile(file:String) extends ClassAnnotation {}
