package x10.util.resilient;

import x10.util.Collection;
import x10.util.Map;
import x10.util.Set;

/** What the maps of an external data grid have in common. A missing value reads as zero or null. */
public interface ResilientBaseMap[K, V]{V haszero} {
    /** How many keys there are. */
    def size():Long;
    /** Whether there is no key. */
    def isEmpty():Boolean;
    /** Whether the key has a value. */
    def containsKey(key:K):Boolean;
    /** The key's value. */
    def get(key:K):V;
    /** The key's value. */
    operator this(key:K):V;
    /** Sets the key's value. */
    def set(key:K, value:V):void;
    /** Sets the key's value, and gives the old one. */
    def put(key:K, value:V):V;
    /** The same as `put`. */
    operator this(key:K)=(value:V):V;
    /** `put`, if the key has no value. */
    def putIfAbsent(key:K, value:V):V;
    /** `put`, if the key has a value. */
    def replace(key:K, value:V):V;
    /** Sets the key's value if it is `expected`, and says whether it was. */
    def replace(key:K, expected:V, value:V):Boolean;
    /** Removes the key. */
    def deleteVoid(key:K):void;
    /** Removes the key, and gives its value. */
    def remove(key:K):V;
    /** Removes the key if its value is `expected`, and says whether it was. */
    def remove(key:K, expected:V):Boolean;
    /** The keys. */
    def keySet():Set[K];
    /** The keys of the entries that pass the test. */
    def keySet(test:(Map.Entry[K, V])=>Boolean):Set[K];
    /** The values. */
    def values():Collection[V];
    /** The values of the entries that pass the test. */
    def values(test:(Map.Entry[K, V])=>Boolean):Collection[V];
}
