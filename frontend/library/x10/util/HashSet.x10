package x10.util;

import x10.xrx.Model;

/** A set that finds an element by its `hashCode`. It iterates in the order in which the elements were added. */
@Model("collection")
public class HashSet[T] extends MapSet[T] {
    public def this() { super(new HashMap[T, Boolean]()); }
    /** Starts empty, with room for `capacity` elements. */
    public def this(capacity:Int) { super(new HashMap[T, Boolean](capacity as Long)); }
    /** The keys of the map, which it goes on to use. */
    public def this(map:HashMap[T, Boolean]) { super(map); }

    public def clone():HashSet[T] {
        val copy = new HashSet[T](size() as Int);
        for (value in this) copy.add(value);
        return copy;
    }
}
