package x10.compiler.tests;

import x10.lang.annotations.*;

/** Marks a place where a compiler is expected to report an error. */
public interface ERR extends MethodAnnotation, ClassAnnotation, FieldAnnotation, ImportAnnotation,
        PackageAnnotation, TypeAnnotation, ExpressionAnnotation, StatementAnnotation {}
