package x10.util.resilient.localstore;

import x10.util.HashMap;
import x10.util.HashSet;
import x10.util.Set;

/** A map of a `ResilientStore`. It acts on the entries of the place that calls it, and copies values in and out. */
public class ResilientNativeMap(name:String) {
    private val store:ResilientStore;

    def this(name:String, store:ResilientStore) {
        property(name);
        this.store = store;
    }

    /** A copy of the key's value, or null. */
    public def get(key:String):Cloneable {
        var value:Cloneable = null;
        atomic value = store.entries(name).get(key);
        return copy(value);
    }

    /** Stores a copy of the value, and gives the old one or null. */
    public def set(key:String, value:Cloneable):Cloneable {
        val stored = copy(value);
        atomic return store.entries(name).put(key, stored);
    }

    /** Removes the key, and gives its value or null. */
    public atomic def delete(key:String):Cloneable = store.entries(name).remove(key);

    /** The keys that there are now. */
    public def keySet():Set[String] {
        val keys = new HashSet[String]();
        atomic for (key in store.entries(name).keySet()) keys.add(key);
        return keys;
    }

    /** Stores a copy of each value, all in one step. */
    public def setAll(pairs:HashMap[String, Cloneable]):void {
        if (pairs == null) return;
        val transaction = startLocalTransaction();
        for (pair in pairs.entries()) transaction.put(pair.getKey(), pair.getValue());
        transaction.commit();
    }

    /** Starts a batch of changes that take effect together. */
    public def startLocalTransaction():LocalTransaction = new LocalTransaction(this);

    /** A null value removes its key. */
    atomic def apply(changes:HashMap[String, Cloneable]):void {
        val entries = store.entries(name);
        for (change in changes.entries()) {
            if (change.getValue() == null) entries.remove(change.getKey());
            else entries.put(change.getKey(), change.getValue());
        }
    }

    static def copy(value:Cloneable):Cloneable = value == null ? null : value.clone();
}
