package x10.compiler;

import x10.lang.annotations.ExpressionAnnotation;
import x10.lang.annotations.StatementAnnotation;

/** Names the closure of a remote call. xten accepts it and does nothing. */
public interface RemoteInvocation(suffix:String) extends NoInline, ExpressionAnnotation, StatementAnnotation {}
