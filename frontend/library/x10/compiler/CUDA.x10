package x10.compiler;

import x10.lang.annotations.MethodAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Marks a GPU kernel. xten has no GPU target. */
public interface CUDA extends StatementAnnotation, MethodAnnotation {}
