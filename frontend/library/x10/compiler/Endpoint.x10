package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Chooses a network endpoint. xten accepts it and does nothing. */
public interface Endpoint(n:Int) extends ExpressionAnnotation, StatementAnnotation {}
