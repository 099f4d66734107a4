package x10.compiler;

import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** Requires that the type be written out. */
public interface NoInferType extends MethodAnnotation, FieldAnnotation {}
