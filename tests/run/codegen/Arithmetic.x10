import x10.compiler.NoInline;

/** The corners of machine arithmetic, on operands that the optimiser cannot see. */
public class Arithmetic {
    @NoInline static def hide[T](value:T):T = value;

    static def show(what:String, value:Any) { Console.OUT.println(what + " " + value); }

    public static def main(args:Rail[String]) {
        show("MIN / -1", hide(Long.MIN_VALUE) / hide(-1));
        show("MIN % -1", hide(Long.MIN_VALUE) % hide(-1));
        show("MIN / constant -1", hide(Int.MIN_VALUE) / -1n);
        show("byte MIN / -1", hide(Byte.MIN_VALUE) / hide(-1y));
        show("-7 / 2", hide(-7) / 2);
        show("-7 % 4", hide(-7) % 4);
        show("-100 / 7", hide(-100) / 7);
        show("short -100 % 7", hide(-100s) % 7s);
        show("unsigned /", hide(ULong.MAX_VALUE) / 10ul);
        show("unsigned <", hide(UInt.MAX_VALUE) < hide(1un));
        show("shift by 65", hide(1) << hide(65));
        show("signed >>", hide(-16n) >> hide(2));
        show("logical >>", hide(-16n) >>> hide(28));
        show("float %", hide(-7.5) % hide(2.0));
        show("NaN == NaN", hide(Double.NaN) == hide(Double.NaN));
        show("NaN != NaN", hide(Double.NaN) != hide(Double.NaN));
        show("NaN as Long", hide(Double.NaN) as Long);
        show("1e30 as Int", hide(1e30) as Int);
        show("-1 as ULong", hide(-1.0) as ULong);
        show("ULong as Double", hide(ULong.MAX_VALUE) as Double);
        show("300 as Byte", hide(300) as Byte);
        show("UByte as Long", hide(200uy) as Long);
        try {
            show("1 / 0", hide(1) / hide(0));
        } catch (e:ArithmeticException) {
            show("1 / 0", e.getMessage());
        }
        var trips:Long = 0;
        for (i in hide(Long.MAX_VALUE - 2)..hide(Long.MAX_VALUE)) trips++;
        for (i in hide(Int.MAX_VALUE - 1n)..hide(Int.MAX_VALUE)) trips += 10;
        for (i in hide(1)..hide(0)) trips += 100;
        show("trips at the end of the range", trips);
    }
}
