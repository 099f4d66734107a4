package x10.lang.annotations;

/** An annotation that may mark a method. */
public interface MethodAnnotation extends Annotation {}
