package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Describes the shape of a `finish`. xten accepts it and does nothing. */
public interface FinishAsync(arity:Int, place:Int, isLast:Boolean, pattern:Int) extends StatementAnnotation {}
