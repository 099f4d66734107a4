// expect: clean
// gives: no-error
public class StopByRemainder {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)); val b = new Box();
        var k:Long = 0;
        while (k % 4 < 3) k++;
        if (k == n && n > 3) finish { async b.v = 1; b.v = 2; }
    }
}
