// expect: data-race
// gives: no-proof
public class SetInterruptedInOtherActivity {
    static class Box { var v:Long; }
    static class H { var b:Box; } static def id(i:Long):Long { if (i > 3) throw new Exception(); return 1; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H(); val out = new Rail[Long](2); val c = Clock.make();
        async clocked(c) { val b = new Box(); h.b = b; id(n); b.v = 1; }
        c.advance();
        finish { async out(h.b.v) = 1; out(0) = 2; } //~
    }
}
