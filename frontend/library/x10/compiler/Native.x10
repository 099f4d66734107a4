package x10.compiler;

import x10.lang.annotations.FieldAnnotation;
import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Gives Java or C++ text for what it marks. xten compiles the C++, and otherwise runs the X10 body. */
public interface Native(lang:String, code:String) extends NoInferType, StatementAnnotation,
        MethodAnnotation, FieldAnnotation {}
