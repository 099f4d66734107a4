package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Binds a class to one in Java or C++. */
public interface NativeClass(lang:String, packageName:String, className:String) extends ClassAnnotation {}
