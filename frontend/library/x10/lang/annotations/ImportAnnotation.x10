package x10.lang.annotations;

/** An annotation that may mark an import. */
public interface ImportAnnotation extends Annotation {}
