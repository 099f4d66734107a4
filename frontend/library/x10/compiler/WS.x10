package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** Marks a method for the work-stealing compiler. In xten every `async` can be stolen. */
public interface WS extends MethodAnnotation {}
