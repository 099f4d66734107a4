// expect: data-race
// gives: no-proof

public class ThrownIsCopied {
    static class O { var v:Long; }
    static class E extends Exception { val o:O; def this(o:O) { this.o = o; } }
    public static def main(args:Rail[String]) {
        finish { try { at (Place(1)) { val o = new O(); async o.v = 1; throw new E(o); } } catch (e:E) { } }
    }
}
