package x10.compiler;

import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** States that the method does not leak `this`, so that a constructor may call it. */
public interface NonEscaping extends MethodAnnotation, FieldAnnotation {}
