package x10.compiler.tests;

import x10.lang.annotations.*;

/** Marks valid code that a compiler is known to reject. */
public interface ShouldNotBeERR extends MethodAnnotation, ClassAnnotation, FieldAnnotation,
        ImportAnnotation, PackageAnnotation, TypeAnnotation, ExpressionAnnotation, StatementAnnotation {}
