package x10.util;

import x10.xrx.Model;

/** Gathers elements into a rail. */
@Model("collection")
public class RailBuilder[T] implements Builder[T, Rail[T]] {
    private val elements:GrowableRail[T];

    public def this() { this(0); }
    /** Starts empty, with room for `capacity` elements. */
    public def this(capacity:Long) { elements = new GrowableRail[T](capacity); }

    public def add(value:T):RailBuilder[T] {
        elements.add(value);
        return this;
    }

    /** Inserts elements, the first of which gets this index. */
    public def insert(index:Long, values:Rail[T]):RailBuilder[T] {
        elements.insert(index, values);
        return this;
    }

    /** How many elements there are. */
    public def length():Long = elements.size();
    public def result():Rail[T] = elements.toRail();
}
