// expect: data-race
// gives: no-proof

public class ThrownFromAsyncCopied {
    static class O { var v:Long; }
    static class E extends Exception { val o:O; def this(o:O) { this.o = o; } }
    public static def main(args:Rail[String]) {
        try { finish at (Place(1)) async { val o = new O(); async o.v = 1; throw new E(o); } } catch (e:Exception) { }
    }
}
