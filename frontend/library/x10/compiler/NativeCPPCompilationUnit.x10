package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Names a C++ file to compile with the class. */
public interface NativeCPPCompilationUnit(unit:String) extends ClassAnnotation {}
