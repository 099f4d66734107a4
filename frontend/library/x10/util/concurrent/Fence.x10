package x10.util.concurrent;

/** Another name for `Fences`. */
public class Fence extends Fences {}
