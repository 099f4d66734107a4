package x10.glb;

/**
 * How to balance: `n` tasks run between two looks at the requests; an idle place tries `w` random victims, drawn
 * from `m` places; the lifelines form a cube of side `l` in `z` dimensions; and `v` is a sum of the flags below.
 */
public struct GLBParameters(n:Int, w:Int, l:Int, z:Int, m:Int, v:Int) {
    /** Calls `GLBResult.display`. */
    public static val SHOW_RESULT_FLAG:Int = 1n;
    /** Prints how long each stage took. */
    public static val SHOW_TIMING_FLAG:Int = 2n;
    /** Calls `TaskQueue.printLog` at each place. */
    public static val SHOW_TASKFRAME_LOG_FLAG:Int = 4n;
    /** Prints how much work moved. */
    public static val SHOW_GLB_FLAG:Int = 8n;

    /** Batches of 100, 4 random victims, a cube of side 4, and every flag. */
    public static val Default:GLBParameters = GLBParameters(100n, 4n, 4n, computeZ(Place.numPlaces(), 4n), 1024n, 15n);

    /** The fewest dimensions, but at least one, in which a cube of this side holds the places. */
    public static def computeZ(places:Long, side:Int):Int {
        if (side < 2n && places > side) throw new IllegalArgumentException("a side of " + side + " is too short");
        var dimensions:Int = 1n;
        for (var room:Long = side; room < places; room *= side) dimensions++;
        return dimensions;
    }
}
