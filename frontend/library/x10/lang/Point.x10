package x10.lang;

import x10.util.Ordered;

/** An immutable tuple of `rank` integers: an index of an array. Points are ordered as words are. */
public final class Point(rank:Long) implements (Long)=>Long, Ordered[Point(rank)], Comparable[Point(rank)] {
    // The first coordinates are fields, so that a small point is one object, which inlining can remove.
    private val c0:Long;
    private val c1:Long;
    private val c2:Long;
    private val c3:Long;
    private val rest:Rail[Long];

    private def this(rank:Long, c0:Long, c1:Long, c2:Long, c3:Long, rest:Rail[Long]) {
        property(rank);
        this.c0 = c0;
        this.c1 = c1;
        this.c2 = c2;
        this.c3 = c3;
        this.rest = rest;
    }

    /** The point with these coordinates. */
    public static def make(i0:Long):Point(1) = new Point(1, i0, 0, 0, 0, null);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long):Point(2) = new Point(2, i0, i1, 0, 0, null);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long, i2:Long):Point(3) = new Point(3, i0, i1, i2, 0, null);
    /** The point with these coordinates. */
    public static def make(i0:Long, i1:Long, i2:Long, i3:Long):Point(4) = new Point(4, i0, i1, i2, i3, null);
    /** The point with these coordinates. */
    public static def make(coordinates:Rail[Int]):Point(coordinates.size) =
        make(coordinates.size, (i:Long) => coordinates(i) as Long);

    /** The point with these coordinates. */
    public static def make(coordinates:Rail[Long]):Point(coordinates.size) {
        val n = coordinates.size;
        return new Point(n, n > 0 ? coordinates(0) : 0, n > 1 ? coordinates(1) : 0, n > 2 ? coordinates(2) : 0,
            n > 3 ? coordinates(3) : 0, n > 4 ? Rail.section[Long](coordinates, 4, n - 4) : null);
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
        return axis == 0 ? c0 : axis == 1 ? c1 : axis == 2 ? c2 : axis == 3 ? c3 : rest(axis - 4);
    }

    /** The coordinates, as a function of the axis. */
    public def coords():(Long)=>Long = this;

    // Arithmetic works on each coordinate.
    public operator + this:Point(rank) = this;
    public operator - this:Point(rank) = make(rank, (i:Long) => -this(i));
    public operator this + (that:Point(rank)):Point(rank) = make(commonRank(that), (i:Long) => this(i) + that(i));
    public operator this - (that:Point(rank)):Point(rank) = make(commonRank(that), (i:Long) => this(i) - that(i));
    public operator this * (that:Point(rank)):Point(rank) = make(commonRank(that), (i:Long) => this(i) * that(i));
    public operator this / (that:Point(rank)):Point(rank) = make(commonRank(that), (i:Long) => this(i) / that(i));
    public operator this + (c:Long):Point(rank) = make(rank, (i:Long) => this(i) + c);
    public operator this - (c:Long):Point(rank) = make(rank, (i:Long) => this(i) - c);
    public operator this * (c:Long):Point(rank) = make(rank, (i:Long) => this(i) * c);
    public operator this / (c:Long):Point(rank) = make(rank, (i:Long) => this(i) / c);
    public operator (c:Long) + this:Point(rank) = make(rank, (i:Long) => c + this(i));
    public operator (c:Long) - this:Point(rank) = make(rank, (i:Long) => c - this(i));
    public operator (c:Long) * this:Point(rank) = make(rank, (i:Long) => c * this(i));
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
        for (i in 0..(rank - 1)) hash = hash * 1000003n + this(i).hashCode();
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

    private def commonRank(that:Point):Long {
        checkRank(that.rank, rank);
        return rank;
    }
}

public type Point(rank:Long) = Point{self.rank == rank};
