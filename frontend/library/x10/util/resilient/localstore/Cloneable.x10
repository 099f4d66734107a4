package x10.util.resilient.localstore;

/** A value that a store can copy. */
public interface Cloneable {
    /** A copy that later changes to this value do not affect. */
    def clone():Cloneable;
}
