package x10.util;

import x10.xrx.Model;

/** A list that is used from its end, the top. */
@Model("collection")
public class Stack[T] extends ArrayList[T] {
    public def this() { super(); }

    /** Puts a value on top, and gives true. */
    public def push(value:T):Boolean = add(value);
    /** Removes the top value, and gives it. */
    public def pop():T = removeLast();
    /** The top value. */
    public def peek():T = getLast();

    /** Removes the top `count` values and gives them, the topmost last; null if there are fewer. */
    public def pop(count:Long):Rail[T] = count > size() ? null : moveSectionToRail(size() - count, size() - 1);

    /** How far from the top the value is, counting the top as 1; or -1. */
    public def search(value:T):Long {
        val index = lastIndexOf(value);
        return index < 0 ? -1 : size() - index;
    }
}
