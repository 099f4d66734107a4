package x10.util;

import x10.xrx.Model;

/** What every collection can work out from `add` and `remove`. */
@Model("collection")
public abstract class AbstractCollection[T] extends AbstractContainer[T] implements Collection[T] {
    public abstract def add(value:T):Boolean;
    public abstract def remove(value:T):Boolean;
    public abstract def clone():Collection[T];

    public def addAll(values:Container[T]):Boolean = addAllWhere(values, (value:T) => true);
    public def removeAll(values:Container[T]):Boolean = removeAllWhere((value:T) => values.contains(value));
    public def retainAll(values:Container[T]):Boolean = removeAllWhere((value:T) => !values.contains(value));
    public def clear():void { removeAllWhere((value:T) => true); }

    public def addAllWhere(values:Container[T], test:(T)=>Boolean):Boolean {
        var changed:Boolean = false;
        for (value in passing[T](values, test)) changed |= add(value);
        return changed;
    }

    public def removeAllWhere(test:(T)=>Boolean):Boolean {
        var changed:Boolean = false;
        for (value in passing[T](this, test)) changed |= remove(value);
        return changed;
    }

    /** A snapshot, so that a collection does not change while it is iterated over. */
    private static def passing[T](values:Container[T], test:(T)=>Boolean):Rail[T] {
        val found = new GrowableRail[T]();
        for (value in values) {
            if (test(value)) found.add(value);
        }
        return found.toRail();
    }
}
