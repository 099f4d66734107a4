// expect: clean
// gives: no-error
public class BreakByRemainder {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)); val b = new Box();
        for (i in 0..n) {
            if (i % 4 > 2) break;
            if (i == 5) finish { async b.v = 1; b.v = 2; }
        }
    }
}
