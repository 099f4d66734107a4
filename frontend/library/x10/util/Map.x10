package x10.util;

/** Values, each under a key. Keys are compared with `equals`. A missing value reads as zero or null. */
public interface Map[K, V]{V haszero} {
    /** How many keys there are. */
    def size():Long;
    /** Whether the key has a value. */
    def containsKey(key:K):Boolean;
    /** The key's value, or zero. */
    def get(key:K):V;
    /** The key's value, or zero. */
    operator this(key:K):V;
    /** The key's value, or `otherwise`. */
    def getOrElse(key:K, otherwise:V):V;
    /** The key's value, or throws `NoSuchElementException`. */
    def getOrThrow(key:K):V;
    /** Sets the key's value, and gives the old one or zero. */
    def put(key:K, value:V):V;
    /** The same as `put`. */
    operator this(key:K)=(value:V):V;
    /** Removes the key, and says whether it was there. */
    def delete(key:K):Boolean;
    /** Removes the key, and gives its value or zero. */
    def remove(key:K):V;
    /** Removes every key. */
    def clear():void;
    /** A view of the keys. */
    def keySet():Set[K];
    /** A view of the keys with their values. */
    def entries():Set[Entry[K, V]];

    /** A key and its value. */
    public static interface Entry[Key, Val] {
        /** The key. */
        def getKey():Key;
        /** The value. */
        def getValue():Val;
        /** Sets the key's value in the map. */
        def setValue(value:Val):void;
    }
}
