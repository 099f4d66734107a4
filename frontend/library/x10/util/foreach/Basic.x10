package x10.util.foreach;

import x10.array.DenseIterationSpace_2;
import x10.compiler.Foreach;
import x10.compiler.Inline;

/** `Basic.for (i:Long in range) { … }`: an activity for each iteration. */
public final class Basic {
    /** Runs the body for each index. */
    @Inline public static operator for(range:LongRange, body:(Long)=>void):void {
        Foreach.basic(range.min, range.max, body);
    }

    /** Runs the body for each point. */
    @Inline public static operator for(space:DenseIterationSpace_2, body:(Long, Long)=>void):void {
        Foreach.basic(space.min0, space.max0, space.min1, space.max1, body);
    }
}
