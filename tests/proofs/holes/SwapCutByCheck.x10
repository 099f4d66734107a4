// expect: data-race
// gives: no-proof
// why: a check can fail between the two stores of the swap.

public class SwapCutByCheck {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static class H { var a:S = new S(); var b:S = new S(); }

    public static def main(args:Rail[String]) {
        val h = new H(), r = new Rail[Long](2), n = args.size;
        clocked finish {
            clocked async { val x = h.a; h.a = h.b; r(n) = 1; h.b = x; }
            clocked async { Clock.advanceAll(); h.a.x = 1; } //~
            clocked async { Clock.advanceAll(); h.b.x = 2; } //~
        }
    }
}
