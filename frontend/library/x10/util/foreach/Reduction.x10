package x10.util.foreach;

import x10.util.Box;

/** What the `Reducer` of each kind of loop shares. */
public abstract class Reduction[T] {
    /** Combines two results. */
    public val reduce:(T, T)=>T;
    /** The result of no iterations. */
    public val identity:T;
    private var last:Box[T] = null;

    protected def this(reduce:(T, T)=>T, identity:T) {
        this.reduce = reduce;
        this.identity = identity;
    }

    /** The result of the last loop, or throws `ReduceNotReady`. */
    public final def value():T {
        if (last == null) throw new ReduceNotReady();
        return last.value;
    }

    protected final def keep(result:T):T {
        last = new Box[T](result);
        return result;
    }
}
