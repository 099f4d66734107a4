// expect: deadlock
// gives: no-proof
// why: x ends as 1, and the when is stuck.

public class SavedInLoop {
    static class S { var x:Long; }
    public static def main(args:Rail[String]) {
        val s = new S(); val n = 10 + args.size;
        async atomic { val old = s.x; for (i in 1..n) s.x = old + 1; }
        when (s.x == n) {}
    }
}
