package x10.lang;

import x10.xrx.Intrinsics;
import x10.xrx.Remote;

/** Names one object at each place of a group. `handle()` gives that of the current place. */
public struct PlaceLocalHandle[T]{T isref, T haszero} {
    private val key:Remote[Empty];
    private val hash:Int;

    private def this(identity:Empty) {
        key = Intrinsics.toRemote[Empty](identity);
        hash = Intrinsics.identityHash(identity);
    }

    /** Runs a copy of `init` at each place of the group, all at once, and keeps its result there. */
    public static def make[T](group:PlaceGroup, init:()=>T){T isref, T haszero}:PlaceLocalHandle[T] {
        val handle = PlaceLocalHandle[T](new Empty());
        finish for (place in group) at (place) async handle.store(init());
        return handle;
    }

    /** For each place, runs `initHere` here, and `initThere` at that place on a copy of the result. */
    public static def make[T, U](group:PlaceGroup, initHere:(Place)=>U, initThere:(U)=>T)
            {T isref, T haszero}:PlaceLocalHandle[T] {
        val handle = PlaceLocalHandle[T](new Empty());
        finish for (place in group) {
            val seed = initHere(place);
            at (place) async handle.store(initThere(seed));
        }
        return handle;
    }

    /** The same as `make(group, init)`: places do not fail. */
    public static def make[T](group:PlaceGroup, init:()=>T, ignoreIfDead:(Place)=>Boolean)
            {T isref, T haszero}:PlaceLocalHandle[T] = make[T](group, init);

    /** The same as `make(group, initHere, initThere)`: places do not fail. */
    public static def make[T, U](group:PlaceGroup, initHere:(Place)=>U, initThere:(U)=>T,
            ignoreIfDead:(Place)=>Boolean){T isref, T haszero}:PlaceLocalHandle[T] =
        make[T, U](group, initHere, initThere);

    /** The same as `make`. */
    public static def makeFlat[T](group:PlaceGroup, init:()=>T){T isref, T haszero}:PlaceLocalHandle[T] =
        make[T](group, init);

    /** The same as `make`. */
    public static def makeFlat[T](group:PlaceGroup, init:()=>T, ignoreIfDead:(Place)=>Boolean)
            {T isref, T haszero}:PlaceLocalHandle[T] = make[T](group, init);

    /** The same as `make`. */
    public static def makeFlat[T, U](group:PlaceGroup, initHere:(Place)=>U, initThere:(U)=>T)
            {T isref, T haszero}:PlaceLocalHandle[T] = make[T, U](group, initHere, initThere);

    /** The same as `make`. */
    public static def makeFlat[T, U](group:PlaceGroup, initHere:(Place)=>U, initThere:(U)=>T,
            ignoreIfDead:(Place)=>Boolean){T isref, T haszero}:PlaceLocalHandle[T] =
        make[T, U](group, initHere, initThere);

    /** Gives the handle an object at one more place. */
    public static def addPlace[T](handle:PlaceLocalHandle[T], place:Place, init:()=>T){T isref, T haszero}:void {
        at (place) handle.store(init());
    }

    /** Lets go of the object at each place of the group. */
    public static def destroy[T](group:PlaceGroup, handle:PlaceLocalHandle[T]){T isref, T haszero}:void {
        finish for (place in group) at (place) async handle.store(Intrinsics.zero[T]());
    }

    /** The same as `destroy(group, handle)`: places do not fail. */
    public static def destroy[T](group:PlaceGroup, handle:PlaceLocalHandle[T], ignoreIfDead:(Place)=>Boolean)
            {T isref, T haszero}:void {
        destroy[T](group, handle);
    }

    /** The object of this place, or null if it has none. */
    public operator this():T =
        Intrinsics.isNull[Remote[Empty]](key) ? Intrinsics.zero[T]() : Intrinsics.placeLocalLoad[Empty, T](key);

    /** A hash of the handle's identity, the same at every place. */
    public def hashCode():Int = hash;
    /** The hash. */
    public def toString():String = "PlaceLocalHandle(" + (hash as UInt).toHexString() + ")";

    private def store(value:T):void { Intrinsics.placeLocalStore[Empty, T](key, value); }
}
