package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;

/** Marks a literal as a string of the back end. xten accepts it and does nothing. */
public interface NativeString extends ExpressionAnnotation {}
