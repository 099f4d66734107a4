// expect: data-race
// gives: no-proof
// why: parts 0 and 1 both have slot 1.
public class ValSetInThreeBranches {
    static class Part { val slot:Long; def this(i:Long) { if (i == 0) slot = 1; else if (i == 1) slot = 1; else slot = i; } }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val a = new Rail[Long](n+2);
        finish for (i in 0..n) async { val p = new Part(i); a(p.slot) = i; }
    }
}
