package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Hides the body of a property method from constraints. */
public interface Opaque(name:String) extends MethodAnnotation {}
