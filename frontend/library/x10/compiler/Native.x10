package x10.compiler;

import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Gives Java or C++ text for what it marks. xten runs the X10 body, if there is one. */
public interface Native(lang:String, code:String) extends NoInferType, StatementAnnotation,
        MethodAnnotation, FieldAnnotation {}
