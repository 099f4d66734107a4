package x10.compiler;

import x10.lang.annotations.ClassAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** States that an object is used only at the place that made it. xten accepts it and does nothing. */
public interface Pinned extends MethodAnnotation, ClassAnnotation {}
