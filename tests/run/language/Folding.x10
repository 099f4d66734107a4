// flags: --define FAST
// output: true
// output: fast
// output: two
import x10.compiler.Ifdef;
import x10.compiler.Ifndef;
import x10.compiler.NoInline;

// What the checker works out for constants equals what the program computes.
public class Folding {
    static val ONE = 1n;
    static val TWO = ONE + ONE;

    @NoInline static def hide[T](value:T) = value;

    static def same[T](folded:T, computed:T) {
        if (folded != computed) Console.OUT.println(folded + " is not " + computed);
        return folded == computed;
    }

    public static def main(Rail[String]) {
        Console.OUT.println(same(127y + 1y, hide(127y) + 1y)
            & same(-7 / 2, hide(-7) / 2)
            & same(-7 % 2, hide(-7) % 2)
            & same(Long.MIN_VALUE / -1, hide(Long.MIN_VALUE) / -1)
            & same(1n << 33, hide(1n) << 33)
            & same(1y << 9, hide(1y) << 9)
            & same(-1y >>> 1, hide(-1y) >>> 1)
            & same(-8n >> -1, hide(-8n) >> -1)
            & same(0xFFFFFFFFFFFFFFFFul / 3ul, hide(0xFFFFFFFFFFFFFFFFul) / 3ul)
            & same(0xFFFFFFFFFFFFFFFFul > 1ul, hide(0xFFFFFFFFFFFFFFFFul) > 1ul)
            & same(0xFFFFFFFFFFFFFFFFul as Double, hide(0xFFFFFFFFFFFFFFFFul) as Double)
            & same((-1n) as ULong, hide(-1n) as ULong)
            & same((-1.5) as UShort, hide(-1.5) as UShort)
            & same(300.0 as Byte, hide(300.0) as Byte)
            & same(1e30 as Long, hide(1e30) as Long)
            & same(1e30 as ULong, hide(1e30) as ULong)
            & same((0.0 / 0.0) as Int, hide(0.0 / 0.0) as Int)
            & same(0.1f + 0.2f, hide(0.1f) + 0.2f)
            & same(16777217 as Float, hide(16777217) as Float)
            & same(0.0 / 0.0 != 0.0 / 0.0, hide(0.0 / 0.0) != 0.0 / 0.0));
        @Ifdef("FAST") { Console.OUT.println("fast"); }
        @Ifndef("FAST") { Console.OUT.println(undeclared); }
        switch (hide(2n)) {
            case ONE: Console.OUT.println("one"); break;
            case TWO: Console.OUT.println("two"); break;
        }
    }
}
