package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Asks that calls stay calls. */
public interface NoInline extends MethodAnnotation, StatementAnnotation, ExpressionAnnotation {}
