package x10.lang.annotations;

/** An annotation that may mark a field. */
public interface FieldAnnotation extends Annotation {}
