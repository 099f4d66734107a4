// expect: data-race
// gives: no-proof
public class SetInterruptedInConstructor {
    static class Box { var v:Long; }
    static class H { var b:Box; } static class T { def this(n:Long, h:H) { val b = new Box(); h.b = b; id(n); b.v = 1; } }
    static def id(i:Long):Long { if (i > 3) throw new Exception(); return i; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val h = new H(); val out = new Rail[Long](2);
        try { new T(n, h); } catch (e:Exception) {}
        finish { async out(h.b.v) = 1; out(0) = 2; } //~
    }
}
