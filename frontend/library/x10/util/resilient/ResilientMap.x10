package x10.util.resilient;

import x10.util.Map;
import x10.util.NoSuchElementException;
import x10.util.Set;

/** A map in an external data grid. xten has no such grid, so a program can only implement this itself. */
public abstract class ResilientMap[K, V]{V haszero} implements ResilientBaseMap[K, V], Map[K, V] {
    /** Throws `UnsupportedOperationException`. */
    public static def getMap[K, V](name:String){V haszero}:ResilientMap[K, V] { throw noGrid(); }
    /** A form of the key that no other place uses. */
    public static def placeSpecificKey(key:String):String = placeSpecificKey(key, here.id);
    /** A form of the key that only the place with this number uses. */
    public static def placeSpecificKey(key:String, place:Long):String = key + ":" + place;

    /** Whether some key has this value. */
    public abstract def containsValue(value:V):Boolean;
    /** The grid's own object for this map. */
    public abstract def nativeMap():Any;
    /** Waits for the key's lock, and takes it. */
    public abstract def lock(key:K):void;
    /** Gives the key's lock up. */
    public abstract def unlock(key:K):void;
    /** Frees the key's lock, whoever holds it. */
    public abstract def forceUnlock(key:K):void;
    /** Whether someone holds the key's lock. */
    public abstract def isLocked(key:K):Boolean;
    /** Starts a `put`. The closure waits for its result. */
    public abstract def asyncPut(key:K, value:V):()=>V;
    /** Starts a `remove`. The closure waits for its result. */
    public abstract def asyncRemove(key:K):()=>V;
    /** Applies a function to the key's entry, where the entry is kept. */
    public abstract def submitToKey(key:K, function:(Map.Entry[K, V])=>Any):Any;
    /** Starts a `submitToKey`. The closure waits for its result. */
    public abstract def asyncSubmitToKey(key:K, function:(Map.Entry[K, V])=>Any):()=>Any;
    /** The keys with their values. */
    public abstract def entrySet():Set[Map.Entry[K, V]];
    /** The entries that pass the test. */
    public abstract def entrySet(test:(Map.Entry[K, V])=>Boolean):Set[Map.Entry[K, V]];

    public operator this(key:K):V = get(key);
    public operator this(key:K)=(value:V):V = put(key, value);
    public def getOrElse(key:K, otherwise:V):V = containsKey(key) ? get(key) : otherwise;
    public def entries():Set[Map.Entry[K, V]] = entrySet();
    /** The same as `entrySet(test)`. */
    public def entries(test:(Map.Entry[K, V])=>Boolean):Set[Map.Entry[K, V]] = entrySet(test);

    public def getOrThrow(key:K):V {
        if (!containsKey(key)) throw new NoSuchElementException("Not found:" + key);
        return get(key);
    }

    public def delete(key:K):Boolean {
        val wasThere = containsKey(key);
        deleteVoid(key);
        return wasThere;
    }

    static def noGrid():Exception =
        new UnsupportedOperationException("resilient maps need an external data grid, which xten does not have");
}
