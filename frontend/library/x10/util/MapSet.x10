package x10.util;

import x10.xrx.Model;

/** A set whose elements are the keys of a map. */
@Model("collection")
public abstract class MapSet[T] extends AbstractCollection[T] implements Set[T] {
    private val members:Map[T, Boolean];

    public def this(map:Map[T, Boolean]) { members = map; }

    public def size():Long = members.size();
    public def contains(value:T):Boolean = members.containsKey(value);
    public def remove(value:T):Boolean = members.delete(value);
    public def clear():void { members.clear(); }
    public def iterator():Iterator[T] = members.keySet().iterator();

    public def add(value:T):Boolean {
        val before = members.size();
        members.put(value, true);
        return members.size() > before;
    }
}
