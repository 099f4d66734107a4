// expect: deadlock
// gives: no-proof
// why: the child waits for main's clock, and main for the child.

public class DeepSpawnAdvances {
    static def walk(n:Long, c:Clock) {
        if (n == 0) c.advance();
        else if (n == 4) async clocked(c) walk(n - 1, c);
        else walk(n - 1, c);
    }
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish walk(20, c);
    }
}
