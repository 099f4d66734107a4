package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** States that the method always throws. */
public interface NoReturn extends MethodAnnotation {}
