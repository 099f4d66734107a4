package x10.compiler.tests;

import x10.lang.annotations.*;

/** Marks an error that a compiler is known to miss. */
public interface ShouldBeErr extends MethodAnnotation, ClassAnnotation, FieldAnnotation,
        ImportAnnotation, PackageAnnotation, TypeAnnotation, ExpressionAnnotation, StatementAnnotation {}
