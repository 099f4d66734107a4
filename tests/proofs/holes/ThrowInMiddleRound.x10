// expect: clean
// gives: no-error
public class ThrowInMiddleRound {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)); val b = new Box();
        for (i in 0..n) {
            if (i == 3) throw new Exception();
            if (i == 5) finish { async b.v = 1; b.v = 2; }
        }
    }
}
