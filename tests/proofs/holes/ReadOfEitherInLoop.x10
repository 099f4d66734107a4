// expect: data-race
// gives: no-proof
public class ReadOfEitherInLoop {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val out = new Rail[Long](2);
        for (t in 1..n) {
            val p = new Rail[Long](1), q = new Rail[Long](1);
            val seen = (t % 2 == 0 ? p : q)(0);
            p(0) = 1; q(0) = 1;
            finish { async out(seen) = 1; out(0) = 2; } //~
        }
    }
}
