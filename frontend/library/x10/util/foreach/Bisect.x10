package x10.util.foreach;

import x10.array.DenseIterationSpace_2;
import x10.compiler.Foreach;
import x10.compiler.Inline;

/** `Bisect.for (i:Long in range) { … }`: the range halved until the pieces are small. */
public final class Bisect {
    /** Runs the body for each index. */
    @Inline public static operator for(range:LongRange, body:(Long)=>void):void {
        Foreach.bisect(range.min, range.max, body);
    }

    /** Runs the body on each piece of the range. */
    @Inline public static operator for(range:LongRange, body:(LongRange)=>void):void {
        Foreach.bisect(range.min, range.max, (first:Long, last:Long) => { body(first..last); });
    }

    /** Folds the body's results. */
    @Inline public static operator for[T](range:LongRange, reduce:(T, T)=>T, identity:T, body:(Long)=>T):T =
        Foreach.bisectReduce[T](range.min, range.max, body, reduce, identity);

    /** Folds the body's results on each piece of the range. */
    @Inline public static operator for[T](range:LongRange, reduce:(T, T)=>T, body:(LongRange)=>T):T =
        Foreach.bisectReduce[T](range.min, range.max, (first:Long, last:Long) => body(first..last), reduce);

    /** Runs the body for each point. */
    @Inline public static operator for(space:DenseIterationSpace_2, body:(Long, Long)=>void):void {
        Foreach.bisect(space.min0, space.max0, space.min1, space.max1, body);
    }

    /** Folds the body's results. */
    @Inline public static operator for[T](space:DenseIterationSpace_2, reduce:(T, T)=>T, identity:T,
            body:(Long, Long)=>T):T =
        Foreach.bisectReduce[T](space, body, reduce, identity);

    /** Runs the body on each tile. */
    @Inline public static operator for(space:DenseIterationSpace_2, body:(DenseIterationSpace_2)=>void):void {
        Foreach.bisect(space.min0, space.max0, space.min1, space.max1,
            (first0:Long, last0:Long, first1:Long, last1:Long) => { body((first0..last0) * (first1..last1)); });
    }

    /** Runs the body for each index, in pieces of at most `grain`. */
    @Inline public static operator for(range:LongRange, grain:Long, body:(Long)=>void):void {
        Foreach.bisect(range.min, range.max, grain, body);
    }

    /** Runs the body on each piece of the range, in pieces of at most `grain`. */
    @Inline public static operator for(range:LongRange, grain:Long, body:(LongRange)=>void):void {
        Foreach.bisect(range.min, range.max, grain, (first:Long, last:Long) => { body(first..last); });
    }

    /** Folds the body's results, in pieces of at most `grain`. */
    @Inline public static operator for[T](range:LongRange, grain:Long, reduce:(T, T)=>T, identity:T,
            body:(Long)=>T):T =
        Foreach.bisectReduce[T](range.min, range.max, grain, body, reduce, identity);

    /** Folds the body's results on each piece of the range, in pieces of at most `grain`. */
    @Inline public static operator for[T](range:LongRange, grain:Long, reduce:(T, T)=>T, body:(LongRange)=>T):T =
        Foreach.bisectReduce[T](range.min, range.max, grain, (first:Long, last:Long) => body(first..last), reduce);

    /** Runs the body for each point, in pieces of at most `grain0` by `grain1`. */
    @Inline public static operator for(space:DenseIterationSpace_2, grain0:Long, grain1:Long,
            body:(Long, Long)=>void):void {
        Foreach.bisect(space.min0, space.max0, space.min1, space.max1, grain0, grain1, body);
    }

    /** Folds the body's results, in pieces of at most `grain0` by `grain1`. */
    @Inline public static operator for[T](space:DenseIterationSpace_2, grain0:Long, grain1:Long,
            reduce:(T, T)=>T, identity:T, body:(Long, Long)=>T):T =
        Foreach.bisectReduce[T](space, grain0, grain1, body, reduce, identity);

    /** Runs the body on each tile, in pieces of at most `grain0` by `grain1`. */
    @Inline public static operator for(space:DenseIterationSpace_2, grain0:Long, grain1:Long,
            body:(DenseIterationSpace_2)=>void):void {
        Foreach.bisect(space.min0, space.max0, space.min1, space.max1, grain0, grain1,
            (first0:Long, last0:Long, first1:Long, last1:Long) => { body((first0..last0) * (first1..last1)); });
    }

    /** A reduction that keeps the result of its last loop. */
    public static final class Reducer[T] extends Reduction[T] {
        public def this(reduce:(T, T)=>T, identity:T) { super(reduce, identity); }
        public def this(reducible:Reducible[T]) { super((a:T, b:T) => reducible(a, b), reducible.zero()); }

        /** Folds the body's results. */
        public operator for(range:LongRange, body:(Long)=>T):T =
            keep(Foreach.bisectReduce[T](range.min, range.max, body, reduce, identity));

        /** Folds the body's results. */
        public operator for(space:DenseIterationSpace_2, body:(Long, Long)=>T):T =
            keep(Foreach.bisectReduce[T](space, body, reduce, identity));
    }

    /** Loops whose pieces have at most a given length. */
    public static final class GrainSize {
        private val grain:Long;

        public def this(grain:Long) { this.grain = grain; }

        /** Runs the body for each index. */
        public operator for(range:LongRange, body:(Long)=>void):void {
            Foreach.bisect(range.min, range.max, grain, body);
        }
    }
}
