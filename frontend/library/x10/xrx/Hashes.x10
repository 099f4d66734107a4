package x10.xrx;

import x10.compiler.Ifdef;
import x10.compiler.Ifndef;

/** X10 2.6's hashes of points, ranges and complex numbers collide often, so they are used only for its order. */
public final class Hashes {
    @Ifdef("X10_HASH_ORDER") public static val AS_IN_X10:Boolean = true;
    @Ifndef("X10_HASH_ORDER") public static val AS_IN_X10:Boolean = false;
}
