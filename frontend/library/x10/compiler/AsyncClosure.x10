package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Marks a closure as the body of an activity. xten accepts it and does nothing. */
public interface AsyncClosure extends ExpressionAnnotation, StatementAnnotation {}
