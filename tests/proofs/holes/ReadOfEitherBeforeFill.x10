// expect: data-race
// gives: no-proof
public class ReadOfEitherBeforeFill {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val p = new Rail[Long](n), q = new Rail[Long](n);
        val seen = new Rail[Long](n, (i:Long) => (n % 2 == 0 ? p : q)(i));
        for (i in 0..(n-1)) p(i) = i;
        for (i in 0..(n-1)) q(i) = i;
        val out = new Rail[Long](n);
        finish for (i in 0..(n-1)) async out(seen(i)) = i; //~
    }
}
