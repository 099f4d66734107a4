package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Marks an `async` that no `finish` waits for. */
public interface Uncounted extends StatementAnnotation {}
