package x10.lang.annotations;

/** An annotation that may mark a type. */
public interface TypeAnnotation extends Annotation {}
