package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Asks that a loop be unrolled. xten decides that itself. */
public interface Unroll(factor:Long) extends StatementAnnotation {}
