package x10.compiler;

import x10.lang.annotations.MethodAnnotation;

/** States that the method does not use `this`, so that a constructor may call it. */
public interface NoThisAccess extends MethodAnnotation {}
