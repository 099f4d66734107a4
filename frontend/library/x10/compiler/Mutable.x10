package x10.compiler;

import x10.lang.annotations.ClassAnnotation;

/** Lets a struct have `var` fields in IBM's compiler. xten accepts it and does nothing. */
public interface Mutable extends ClassAnnotation {}
