package x10.compiler;

import x10.lang.annotations.StatementAnnotation;

/** Describes the shape of a `finish`. xten accepts it and does nothing. */
public interface Pragma(pragma:Int) extends StatementAnnotation {
    /** One activity. */
    public static val FINISH_ASYNC:Int = 1n;
    /** A round trip that ends at this place. */
    public static val FINISH_HERE:Int = 2n;
    /** One activity at each place, which spawns no other. */
    public static val FINISH_SPMD:Int = 3n;
    /** Activities of this place only. */
    public static val FINISH_LOCAL:Int = 4n;
    /** Activities at many places that spawn at many places. */
    public static val FINISH_DENSE:Int = 5n;
    /** One remote activity that spawns one back here. */
    public static val FINISH_ASYNC_AND_BACK:Int = 6n;
    /** One activity at each place. */
    public static val FINISH_ATEACH_UNIQUE:Int = 7n;
}
