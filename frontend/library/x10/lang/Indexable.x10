package x10.lang;

/** What can be read with `a(i)`. */
public interface Indexable[I, V] extends (I)=>V {}
