package x10.xrx;

import x10.lang.annotations.ClassAnnotation;
import x10.lang.annotations.MethodAnnotation;

/** Tells the analyses what a class or a method of the library does. `frontend/ir/src/model.rs` lists the names. */
public interface Model(name:String) extends ClassAnnotation, MethodAnnotation {}
