// expect: data-race
// gives: no-proof
public class SwapCutByThrow {
    static class Box { var v:Long; }
    static class H { var a:Box; var b:Box; def this() { a = new Box(); b = new Box(); } }
    static def id(i:Long):Long { if (i > 3) throw new Exception(); return i; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H();
        clocked finish {
            clocked async { val x = h.a; h.a = h.b; id(n); h.b = x; }
            clocked async { Clock.advanceAll(); h.a.v = 1; } //~
            clocked async { Clock.advanceAll(); h.b.v = 2; } //~
        }
    }
}
