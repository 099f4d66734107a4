package x10.lang;

import x10.compiler.Inline;
import x10.compiler.NoInline;
import x10.util.Ordered;
import x10.xrx.Coordinates;

/** An immutable tuple of `rank` integers: an index of an array. Points are ordered as words are. */
public final class Point(rank:Long) implements (Long)=>Long, Ordered[Point(rank)], Comparable[Point(rank)] {
    // The last coordinates are fields, so that a small point is one object, which inlining can remove.
    // `Coordinates` says what each holds.
    private val leading:Rail[Long];
    private val block:Long;
    private val plane:Long;
    private val row:Long;
    private val column:Long;

    @Inline private def this(rank:Long, leading:Rail[Long], block:Long, plane:Long, row:Long, column:Long) {
        property(rank);
        this.leading = leading;
        this.block = block;
        this.plane = plane;
        this.row = row;
        this.column = column;
    }

    /** For the library's use. */
    @Inline public static def of(c:Coordinates):Point = new Point(c.rank, c.leading, c.block, c.plane, c.row, c.column);
    /** For the library's use. */
    @Inline public def coordinates():Coordinates = Coordinates(rank, leading, block, plane, row, column);

    /** The point with these coordinates. */
    public static def make(i0:Long):Point(1) = new Point(1, null, 0, 0, 0, i0);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long):Point(2) = new Point(2, null, 0, 0, i0, i1);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long, i2:Long):Point(3) = new Point(3, null, 0, i0, i1, i2);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long, i2:Long, i3:Long):Point(4) = new Point(4, null, i0, i1, i2, i3);
    /** The point with these coordinates. */
    public static def make(coordinates:Rail[Int]):Point(coordinates.size) =
        make(coordinates.size, (i:Long) => coordinates(i) as Long);

    /** The point with these coordinates. */
    public static def make(coordinates:Rail[Long]):Point(coordinates.size) {
        val n = coordinates.size;
        return new Point(n, n > 4 ? Rail.section[Long](coordinates, 0, n - 4) : null, n > 3 ? coordinates(n - 4) : 0,
            n > 2 ? coordinates(n - 3) : 0, n > 1 ? coordinates(n - 2) : 0, n > 0 ? coordinates(n - 1) : 0);
    }

    /** The point whose coordinate `i` is `init(i)`. */
    public static def make(rank:Long, init:(Long)=>Long):Point(rank) = make(new Rail[Long](rank, init));

    /** Lets `[i, j]` stand for a point. */
    public static operator (coordinates:Rail[Long]):Point(coordinates.size) = make(coordinates);
    /** Lets `[i, j]` stand for a point. */
    public static operator (coordinates:Rail[Int]):Point(coordinates.size) = make(coordinates);

    /** The coordinate on an axis, from 0. */
    public operator this(axis:Long):Long {
        x10.xrx.Intrinsics.checkBounds(axis, rank);
        if (rank - axis > 4) return leadingAt(leading, axis);
        return rank - axis == 1 ? column : rank - axis == 2 ? row : rank - axis == 3 ? plane : block;
    }

    /** The coordinates, as a function of the axis. */
    public def coords():(Long)=>Long = this;

    // Arithmetic works on each coordinate.
    public operator + this:Point(rank) = this;
    @Inline public operator - this:Point(rank) = affine(-1, 0);
    @Inline public operator this + (that:Point(rank)):Point(rank) = zip(that, (a:Long, b:Long) => a + b);
    @Inline public operator this - (that:Point(rank)):Point(rank) = zip(that, (a:Long, b:Long) => a - b);
    @Inline public operator this * (that:Point(rank)):Point(rank) = zip(that, (a:Long, b:Long) => a * b);
    public operator this / (that:Point(rank)):Point(rank) = make(commonRank(that), (i:Long) => this(i) / that(i));
    @Inline public operator this + (c:Long):Point(rank) = affine(1, c);
    @Inline public operator this - (c:Long):Point(rank) = affine(1, -c);
    @Inline public operator this * (c:Long):Point(rank) = affine(c, 0);
    public operator this / (c:Long):Point(rank) = make(rank, (i:Long) => this(i) / c);
    @Inline public operator (c:Long) + this:Point(rank) = affine(1, c);
    @Inline public operator (c:Long) - this:Point(rank) = affine(-1, c);
    @Inline public operator (c:Long) * this:Point(rank) = affine(c, 0);
    public operator (c:Long) / this:Point(rank) = make(rank, (i:Long) => c / this(i));

    /** -1, 0 or 1, by the first coordinate that differs. */
    public def compareTo(that:Point(rank)):Int {
        for (i in 0..(commonRank(that) - 1)) {
            if (this(i) != that(i)) return this(i).compareTo(that(i));
        }
        return 0n;
    }

    public operator this < (that:Point(rank)):Boolean = compareTo(that) < 0n;
    public operator this > (that:Point(rank)):Boolean = compareTo(that) > 0n;
    public operator this <= (that:Point(rank)):Boolean = compareTo(that) <= 0n;
    public operator this >= (that:Point(rank)):Boolean = compareTo(that) >= 0n;

    /** Whether `that` is a point with the same coordinates. */
    public def equals(that:Any):Boolean =
        that instanceof Point && (that as Point).rank == rank && compareTo(that as Point) == 0n;

    /** A hash of the coordinates. */
    public def hashCode():Int {
        var hash:Int = 0n;
        for (i in 0..(rank - 1)) {
            hash = x10.xrx.Hashes.AS_IN_X10 ? (hash * 17n) ^ (this(i) as Int) : hash * 1000003n + this(i).hashCode();
        }
        return hash;
    }

    /** `[1,2]`. */
    public def toString():String {
        var text:String = "[";
        for (i in 0..(rank - 1)) text = text + (i > 0 ? "," : "") + this(i);
        return text + "]";
    }

    /** Throws `FailedDynamicCheckException` unless a point or a region has the rank that is needed. */
    public static def checkRank(actual:Long, needed:Long):void {
        if (actual != needed) throw wrongRank(actual, needed);
    }

    private static def wrongRank(actual:Long, needed:Long):Exception =
        new FailedDynamicCheckException("rank " + actual + " was given where rank " + needed + " is needed");

    /** `op` gives 0 for two zeros, as the axes that the rank lacks must stay. */
    @Inline private def zip(that:Point, op:(Long, Long)=>Long):Point =
        new Point(commonRank(that), rank > 4 ? zipped(leading, that.leading, op) : null, op(block, that.block),
            op(plane, that.plane), op(row, that.row), op(column, that.column));

    @Inline private def affine(factor:Long, term:Long):Point =
        new Point(rank, rank > 4 ? scaled(leading, factor, term) : null, factor * block + (rank > 3 ? term : 0),
            factor * plane + (rank > 2 ? term : 0), factor * row + (rank > 1 ? term : 0),
            factor * column + (rank > 0 ? term : 0));

    // The leading axes are rare, and are left out of the code that loops inline.
    @NoInline private static def leadingAt(leading:Rail[Long], axis:Long):Long = leading(axis);
    @NoInline private static def zipped(a:Rail[Long], b:Rail[Long], op:(Long, Long)=>Long):Rail[Long] =
        new Rail[Long](a.size, (i:Long) => op(a(i), b(i)));
    @NoInline private static def scaled(a:Rail[Long], factor:Long, term:Long):Rail[Long] =
        new Rail[Long](a.size, (i:Long) => factor * a(i) + term);

    private def commonRank(that:Point):Long {
        checkRank(that.rank, rank);
        return rank;
    }
}

public type Point(rank:Long) = Point{self.rank == rank};
