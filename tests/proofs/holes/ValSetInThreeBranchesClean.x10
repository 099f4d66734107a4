// expect: clean
// gives: no-error
// why: the slots are 0, 1 and 2.
public class ValSetInThreeBranchesClean {
    static class Part { val slot:Long; def this(i:Long) { if (i == 0) slot = 0; else if (i == 1) slot = 1; else slot = 2; } }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val a = new Rail[Long](3);
        finish for (i in 0..2) async { val p = new Part(i); a(p.slot) = n; }
    }
}
