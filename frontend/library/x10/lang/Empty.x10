package x10.lang;

/** An object with nothing in it but its identity. */
public class Empty {}
