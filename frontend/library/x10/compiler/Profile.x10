package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Asks for the cost of an `at` to be recorded. xten accepts it and does nothing. */
public interface Profile(prof:x10.xrx.Runtime.Profile) extends StatementAnnotation, ExpressionAnnotation {}
