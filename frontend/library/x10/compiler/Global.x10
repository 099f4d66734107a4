package x10.compiler;

import x10.lang.annotations.ClassAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** States that a method may be called at any place. xten accepts it and does nothing. */
public interface Global extends MethodAnnotation, ClassAnnotation {}
