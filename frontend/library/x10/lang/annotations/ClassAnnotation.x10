package x10.lang.annotations;

/** An annotation that may mark a class. */
public interface ClassAnnotation extends Annotation {}
