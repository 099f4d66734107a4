package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** Asks that calls be replaced by the body. */
public interface Inline extends MethodAnnotation, ExpressionAnnotation {}
