package x10.util.foreach;

import x10.compiler.Foreach;
import x10.compiler.Inline;

/** `Cyclic.for (i:Long in range) { … }`: the iterations dealt out to the workers in turn. */
public final class Cyclic {
    /** Runs the body for each index. */
    @Inline public static operator for(range:LongRange, body:(Long)=>void):void {
        Foreach.cyclic(range.min, range.max, body);
    }

    /** Folds the body's results. */
    @Inline public static operator for[T](range:LongRange, reduce:(T, T)=>T, identity:T, body:(Long)=>T):T =
        Foreach.cyclicReduce[T](range.min, range.max, body, reduce, identity);

    /** A reduction that keeps the result of its last loop. */
    public static final class Reducer[T] extends Reduction[T] {
        public def this(reduce:(T, T)=>T, identity:T) { super(reduce, identity); }
        public def this(reducible:Reducible[T]) { super((a:T, b:T) => reducible(a, b), reducible.zero()); }

        /** Folds the body's results. */
        public operator for(range:LongRange, body:(Long)=>T):T =
            keep(Foreach.cyclicReduce[T](range.min, range.max, body, reduce, identity));
    }
}
