package x10.compiler;

import x10.lang.annotations.ClassAnnotation;
import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** Marks code that a tool wrote. xten accepts it and does nothing. */
public interface Synthetic extends ClassAnnotation, FieldAnnotation, MethodAnnotation {}
