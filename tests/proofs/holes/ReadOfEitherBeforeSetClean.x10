// expect: clean
// gives: no-error
public class ReadOfEitherBeforeSetClean {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val p = new Rail[Long](1), q = new Rail[Long](1);
        val seen = (n % 2 == 0 ? p : q)(0);
        p(0) = 1; q(0) = 1;
        val out = new Rail[Long](2);
        finish { async out(seen) = 1; out(1) = 2; }
    }
}
