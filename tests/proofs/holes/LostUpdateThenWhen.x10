// expect: deadlock
// gives: no-proof
// why: the two halves of each step can interleave.
import x10.util.concurrent.*;

public class LostUpdateThenWhen {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S(), lock = new Lock(), n = args.size + 2;
        finish for (1..n) async { lock.lock(); val t = s.x; lock.unlock(); lock.lock(); s.x = t + 1; lock.unlock(); }
        when (s.x == n) {}
    }
}
