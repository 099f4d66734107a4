package x10.lang;

import x10.xrx.Intrinsics;
import x10.xrx.Remote;

/** Names an object from any place. `at` copies the name, and the object stays at `home`. */
public struct GlobalRef[T](home:Place){T isref} {
    val handle:Remote[T];
    private val hash:Int;

    /** Names an object of this place, or null. */
    public def this(value:T) {
        property(here);
        handle = Intrinsics.toRemote[T](value);
        hash = Intrinsics.isNull[T](value) ? 0n : Intrinsics.identityHash(value);
    }

    /** The object. Anywhere but at `home`, this throws `FailedDynamicCheckException`. */
    public operator this():T {
        if (home != here) throw notAtHome(home);
        return Intrinsics.fromRemote[T](handle);
    }

    /** Applies a function to the object at its home, and gives the result. */
    public def evalAtHome[U](function:(T)=>U):U {
        if (home == here) return function(this());
        return at (home) function(this());
    }

    /** The object if this is its home, and otherwise a copy. */
    public def getLocalOrCopy():T {
        if (home == here) return this();
        return at (home) this();
    }

    /** Says that other places no longer need the object. xten does not act on it. */
    public def forget():void {}
    /** Whether this names null. */
    public def isNull():Boolean = Intrinsics.isNull[Remote[T]](handle);
    /** Whether `that` names the same object. */
    public def equals(that:Any):Boolean = that instanceof GlobalRef[T] && this == (that as GlobalRef[T]);
    /** A hash of the object's identity, the same at every place. */
    public def hashCode():Int = hash;
    /** The home and the hash. */
    public def toString():String = "GlobalRef(" + home + ", " + (hash as UInt).toHexString() + ")";

    private static def notAtHome(home:Place):Exception =
        new FailedDynamicCheckException("a GlobalRef of " + home + " was applied at " + here);
}
