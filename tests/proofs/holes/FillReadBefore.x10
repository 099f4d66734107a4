// expect: data-race
// gives: no-proof
public class FillReadBefore {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val q = new Rail[Long](n);
        val t = [q, q];
        val seen = new Rail[Long](n, (i:Long) => t(n%2)(i));
        for (i in 0..(n-1)) q(i) = i;
        val out = new Rail[Long](n);
        finish for (i in 0..(n-1)) async out(seen(i)) = i; //~
    }
}
