package x10.lang.annotations;

/** An annotation that may mark a statement. */
public interface StatementAnnotation extends Annotation {}
