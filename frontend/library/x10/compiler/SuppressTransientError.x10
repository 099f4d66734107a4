package x10.compiler;

import x10.lang.annotations.FieldAnnotation;

/** Allows a `transient` field whose type has no zero. */
public interface SuppressTransientError extends FieldAnnotation {}
