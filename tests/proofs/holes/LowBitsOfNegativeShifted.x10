// expect: data-race
// gives: no-proof
// why: `>>>` of a negative size is huge, and the conversion takes its low bits.

public class LowBitsOfNegativeShifted {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](1), n = Long.parse(args(0));
        finish for (1..2) if ((((~n) >>> 1) as UInt) == UInt.MAX_VALUE && n >= 0) async a(0)++; //~
    }
}
