// expect: data-race
// gives: no-proof
public class SwapWithStaleValue {
    static class Box { var v:Long; }
    static class H { var a:Box; var b:Box; def this() { a = new Box(); b = new Box(); } } 
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H();
        clocked finish {
            clocked async { val first = h.a; val x = h.a, y = h.b; h.a = y; h.b = x; val second = h.b; h.a = second; h.b = first; }
            clocked async { Clock.advanceAll(); h.a.v = 1; } //~
            clocked async { Clock.advanceAll(); h.b.v = 2; } //~
        }
    }
}
