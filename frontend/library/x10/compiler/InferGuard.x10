package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Asks that a guard be inferred. xten infers no constraints. */
public interface InferGuard extends MethodAnnotation {}
