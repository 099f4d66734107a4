package x10.xrx;

import x10.lang.annotations.MethodAnnotation;

/** X10 2.6 has a protected field of this method's name, so a subclass may leave out the parentheses. */
public interface FieldOfSubclasses extends MethodAnnotation {}
