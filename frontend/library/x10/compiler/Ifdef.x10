package x10.compiler;

import x10.lang.annotations.ClassAnnotation;
import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Keeps what it marks only if the name is defined, with `--define`. */
public interface Ifdef(macro:String) extends FieldAnnotation, MethodAnnotation, StatementAnnotation,
        ClassAnnotation {}
