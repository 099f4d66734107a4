package x10.glb;

/** A `Context` without its type arguments. */
public interface ContextI {
    /** The same as `Context.yield`. */
    def yielding():void;
}
