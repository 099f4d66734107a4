// expect: data-race
// gives: no-proof
// why: two workers that each take a null (a poison pill) race on s.done.
import x10.util.ArrayList;
public class OwnersOfNull {
    static class Job { var v:Long; }
    static class Stats { var done:Long; }
    static def take(q:ArrayList[Job]):Job { atomic return q.removeLast(); }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val q = new ArrayList[Job](); val s = new Stats();
        for (w in 1..n) q.add(null);
        finish for (w in 1..n) async {
            val j = take(q);
            if (j == null) s.done++; else j.v++;
        }
    }
}
