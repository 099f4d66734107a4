package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Asks that an object live on the stack. xten decides that itself. */
public interface StackAllocate extends ExpressionAnnotation, StatementAnnotation {}
