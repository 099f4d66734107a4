package x10.util;

import x10.xrx.Model;

/** What every container can work out from `size` and `contains`. */
@Model("collection")
public abstract class AbstractContainer[T] implements Container[T] {
    public abstract def size():Long;
    public abstract def contains(value:T):Boolean;
    public abstract def clone():Container[T];
    public abstract def iterator():Iterator[T];

    public def isEmpty():Boolean = size() == 0;

    public def containsAll(values:Container[T]):Boolean {
        for (value in values) {
            if (!contains(value)) return false;
        }
        return true;
    }
}
