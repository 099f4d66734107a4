package x10.xrx;

import x10.compiler.Inline;

/** What the library states for the analyses, which could not derive it. None of these does anything. */
public final class Facts {
    /** For one owner, an equal `result` is stated only with equal `a`, `b`, `c` and `d`. */
    @Model("one_to_one") @Inline
    public static def oneToOne(owner:Any, result:Long, a:Long, b:Long, c:Long, d:Long):void {}

    /** For one owner, these four numbers are never stated again. */
    @Model("once") @Inline
    public static def once(owner:Any, a:Long, b:Long, c:Long, d:Long):void {}

    /** Likewise for one run of the three loops around the call. */
    @Model("once_in_nest") @Inline
    public static def onceInNest(a:Long, b:Long, c:Long, d:Long):void {}

    /** An iterator gives this point once. */
    @Inline public static def givenOnce(iterator:Any, point:Point):Point {
        val c = point.coordinates();
        if ((c.rank >= 1) & (c.rank <= 4)) {
            once(iterator, c.rank > 3 ? c.block : 0, c.rank > 2 ? c.plane : 0, c.rank > 1 ? c.row : 0, c.column);
        }
        return point;
    }
}
