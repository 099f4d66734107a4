package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;

/** Asks that a rail live on the stack, unset. xten always zeroes a rail. */
public interface StackAllocateUninitialized extends ExpressionAnnotation {}
