package x10.compiler;

import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** States that the code is deterministic. xten accepts it and does nothing. */
public interface Det extends MethodAnnotation, StatementAnnotation {}
