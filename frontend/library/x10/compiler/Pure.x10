package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** States that the code has no side effects. */
public interface Pure extends MethodAnnotation, ExpressionAnnotation {}
