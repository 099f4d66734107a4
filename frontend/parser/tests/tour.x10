// Every form of the grammar. It parses, but means nothing.
@Doc package a.b;
import x10.util.*;
import x10.array.Array_2;

public type Pair[T](n: Long){n > 0} = Box[T]{self.size == n};
interface Shape[T](rank: Long){T <: Any} extends Any, Comparable[Shape[T]] { property flat(): Boolean; }
struct Vec(x: Double, y: Double) implements (Long) => Double {
    public operator this(i: Long) = i == 0 ? x : y;
    public operator this(i: Long) = (v: Double): void {}
    public operator - this = Vec(-x, -y);
    public operator this + (that: Vec) = that;
    public operator (k: Double) * this = this;
    public static operator (a: Vec) >< (b: Vec): Vec{self.x == a.x} { return a; }
    public static operator ~ (a: Vec) = a;
    public static operator (d: Double): Vec = Vec(d, d);
    public static operator (s: String) as Vec { return Vec.operator [Vec](1.0); }
    public static operator [T] (s: Rail[T]) as ?: Vec = Vec.operator as[Vec]("é");
}

/** Documented. */
abstract class Tour[T]{T haszero, T isref} extends Base{self != null} implements Shape[T] {
    static val `odd name` = [1, 2], none: Rail[Any] = [];
    transient var count: Long;
    size = 0x10n;
    property square = size * size;
    def this() = this(1);
    def this(n: Long) { super[T](n); property(n); }
    def this(outer: Outer) { outer.super(); }
    static operator for[U](xs: Iterable[U], body: (U) => void) {}
    abstract def hook(Long, f: (a: Long){a > 0} => T @Pure) offers Long throws Error, Exception: void;
    def guarded(){T == Rail[Long], T <: Shape[T]{rank == 1}} {}

    @Inline final def statements(p[i, j]: Point, var n: Long) {
        val [k, l] = p; m: Long = 1; val q <: Point = p;
        class Local {} type Alias = Local;
        outer: for (var x: Long = 0, y: Long = 1; x < n; x++, --y) { if (x > 1) continue outer; else break; }
        for (;;) do n >>>= 1; while (n > 0);
        for ([a, b] in region) for (1..2) while (true);
        switch (n) { case 1: case 2: n--; default: assert n > 0 : "text"; }
        try { throw new Error(); } catch (e: Error) {} finally {}
        clocked finish clocked async { atomic n++; when (n == 1) offer n; }
        finish ateach (place in dist) clocked (c) at (here) @Uncounted async clocked (c, d) Tour.super.f();
        val sum = finish (reducer) { offer 1; };
        val far = at (here.next()) { val z = Tour.this.size; at (here) z };
        val made = this.new Inner[T]('c') { def f() = super.operator ()=(1, 2.5f) as Long{self == 1}; };
        Loop.for (x: Long in 1..2) { x } Loop.if (true) {} else {} Loop.break;
        Loop.try {} catch (e: Long) {} finally {} Loop.do {} while (false);
        repeat(2) { n++; } run[T] {}
    }
}
