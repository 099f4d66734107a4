// expect: data-race
// gives: no-proof
public class FieldOfEitherBeforeSet {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val p = new Box(), q = new Box();
        val seen = (n % 2 == 0 ? p : q).v;
        p.v = 1; q.v = 1;
        val out = new Rail[Long](2);
        finish { async out(seen) = 1; out(0) = 2; } //~
    }
}
