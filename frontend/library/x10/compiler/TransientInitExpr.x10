package x10.compiler;

/** Gives the value that a `transient` field gets in a copy of its object. */
public interface TransientInitExpr(init:Any) extends SuppressTransientError {}
