package x10.xrx;

import x10.lang.annotations.ClassAnnotation;

/** Marks a class in whose objects the runtime keeps the state of a lock, a latch or a clock. */
public interface Synchronizer extends ClassAnnotation {}
