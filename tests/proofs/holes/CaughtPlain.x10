// expect: clean
// gives: no-error
public class CaughtPlain {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)); val b = new Box(); var caught:Boolean = false;
        try { for (i in 0..n) if (i == 5) throw new Exception(); } catch (e:Exception) { caught = true; }
        val z = caught;
        finish { async b.v = 1; if (n > 5 && !z) b.v = 2; }
    }
}
