package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Chooses how a GPU kernel gets its arguments. xten has no GPU target. */
public interface CUDADirectParams extends StatementAnnotation {}
