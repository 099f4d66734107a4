package x10.util.foreach;

import x10.array.DenseIterationSpace_2;
import x10.compiler.Foreach;
import x10.compiler.Inline;

/** `Block.for (i:Long in range) { … }`: a consecutive range of iterations for each worker. */
public final class Block {
    /** Runs the body for each index. */
    @Inline public static operator for(range:LongRange, body:(Long)=>void):void {
        Foreach.block(range.min, range.max, body);
    }

    /** Runs the body on each piece of the range. */
    @Inline public static operator for(range:LongRange, body:(LongRange)=>void):void {
        Foreach.block(range.min, range.max, (first:Long, last:Long) => { body(first..last); });
    }

    /** Folds the body's results. */
    @Inline public static operator for[T](range:LongRange, reduce:(T, T)=>T, identity:T, body:(Long)=>T):T =
        Foreach.blockReduce[T](range.min, range.max, body, reduce, identity);

    /** Folds the body's results on each piece of the range. */
    @Inline public static operator for[T](range:LongRange, reduce:(T, T)=>T, body:(LongRange)=>T):T =
        Foreach.blockReduce[T](range.min, range.max, (first:Long, last:Long) => body(first..last), reduce);

    /** Runs the body for each point. */
    @Inline public static operator for(space:DenseIterationSpace_2, body:(Long, Long)=>void):void {
        Foreach.block(space.min0, space.max0, space.min1, space.max1, body);
    }

    /** Folds the body's results. */
    @Inline public static operator for[T](space:DenseIterationSpace_2, reduce:(T, T)=>T, identity:T,
            body:(Long, Long)=>T):T =
        Foreach.blockReduce[T](space, body, reduce, identity);

    /** A reduction that keeps the result of its last loop. */
    public static final class Reducer[T] extends Reduction[T] {
        public def this(reduce:(T, T)=>T, identity:T) { super(reduce, identity); }
        public def this(reducible:Reducible[T]) { super((a:T, b:T) => reducible(a, b), reducible.zero()); }

        /** Folds the body's results. */
        public operator for(range:LongRange, body:(Long)=>T):T =
            keep(Foreach.blockReduce[T](range.min, range.max, body, reduce, identity));

        /** Folds the body's results. */
        public operator for(space:DenseIterationSpace_2, body:(Long, Long)=>T):T =
            keep(Foreach.blockReduce[T](space, body, reduce, identity));
    }
}
