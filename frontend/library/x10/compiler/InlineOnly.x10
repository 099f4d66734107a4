package x10.compiler;

/** Asks that every call be replaced by the body. */
public interface InlineOnly extends Inline {}
