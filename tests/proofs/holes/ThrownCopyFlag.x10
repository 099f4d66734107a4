// expect: deadlock
// gives: no-proof

public class ThrownCopyFlag {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class E extends Exception { val s:S; def this(s:S) { this.s = s; } }
    public static def main(args:Rail[String]) {
        val s = new S();
        val g = GlobalRef[S](s);
        finish { async when (s.a) {} try { at (g.home) throw new E(g()); } catch (e:E) { atomic e.s.a = true; } }
    }
}
