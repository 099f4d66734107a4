package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Asks that an object be stored inside its owner. xten accepts it and does nothing. */
public interface Embed extends FieldAnnotation, StatementAnnotation, ExpressionAnnotation {}
