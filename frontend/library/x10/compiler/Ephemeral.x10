package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Marks a variable that need not survive a steal. xten accepts it and does nothing. */
public interface Ephemeral extends StatementAnnotation {}
