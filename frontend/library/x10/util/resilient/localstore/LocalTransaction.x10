package x10.util.resilient.localstore;

import x10.util.HashMap;

/** Changes to one place's entries of a map, which nobody else sees before `commit`. */
public class LocalTransaction {
    private val map:ResilientNativeMap;
    /** Null stands for a removal. */
    private val changes:HashMap[String, Cloneable] = new HashMap[String, Cloneable]();

    def this(map:ResilientNativeMap) { this.map = map; }

    /** The key's value as this transaction has left it, or null. */
    public def get(key:String):Cloneable = changes.containsKey(key) ? changes.get(key) : map.get(key);

    /** Sets the key to a copy of the value, and gives the old one or null. */
    public def put(key:String, value:Cloneable):Cloneable {
        val old = get(key);
        changes.put(key, ResilientNativeMap.copy(value));
        return old;
    }

    /** Removes the key, and gives its value or null. */
    public def delete(key:String):Cloneable = put(key, null);

    /** Makes all the changes in one step. */
    public def commit():void {
        map.apply(changes);
        changes.clear();
    }
}
