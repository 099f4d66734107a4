package x10.lang.annotations;

/** An annotation that may mark an expression. */
public interface ExpressionAnnotation extends Annotation {}
