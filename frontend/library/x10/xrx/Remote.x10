package x10.xrx;

/** A handle on an object of any place. `at` copies the handle and leaves the object where it is. */
public struct Remote[T] {}
