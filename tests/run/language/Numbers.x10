// Arithmetic and conversions give the same when folded as when run.
public class Numbers {
    static def show(value:Any) { Console.OUT.println(value); }

    @x10.compiler.NoInline static def hide[T](value:T):T = value;

    static def both[T](folded:T, run:T) { show(folded == run ? "" + run : folded + " but " + run); }

    static def to[From, To](value:From):To = value as To;

    public static def main(Rail[String]) {
        both(Int.MIN_VALUE / -1n, hide(Int.MIN_VALUE) / hide(-1n));
        both(-7 % 3, hide(-7) % 3);
        both(Long.MAX_VALUE + 1, hide(Long.MAX_VALUE) + 1);
        both(1n << 33, hide(1n) << hide(33));
        both(-16n >>> 28, hide(-16n) >>> 28);
        both(-16 >> 2, hide(-16) >> 2);
        both(0xFFFFFFFFun / 2un, hide(0xFFFFFFFFun) / 2un);
        both(ULong.MAX_VALUE > 1ul, hide(ULong.MAX_VALUE) > 1ul);
        both(ULong.MAX_VALUE as Double, hide(ULong.MAX_VALUE) as Double);
        both(300 as Byte, hide(300) as Byte);
        both(300.0 as Byte, hide(300.0) as Byte);
        both((-1.5) as UShort, hide(-1.5) as UShort);
        both(1e30 as Int, hide(1e30) as Int);
        both((0.0 / 0.0) as Long, hide(0.0 / 0.0) as Long);
        both(5.5 % 2.0, hide(5.5) % 2.0);
        both(0.1f + 0.2f, hide(0.1f) + 0.2f);
        both(127y + 1y, hide(127y) + 1y);
        show(to[Long, Double](3) + " " + to[Double, Int](2.9));
        try {
            show(1 / hide(0));
        } catch (e:ArithmeticException) {
            show(e.getMessage());
        }
    }
}
