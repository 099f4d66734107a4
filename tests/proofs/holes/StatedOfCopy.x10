// expect: data-race
// gives: no-proof
public class StatedOfCopy {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val order = new Rail[Long](n);
        for (i in 0..(n-1)) order(n-1-i) = i;
        val out = new Rail[Long](n);
        // xten: distinct(order)
        finish for (i in 0..(n-1)) async out(order(i)) = i;
        at (here) {
            for (i in 0..(n-1)) order(n-1-i) = i / 2;
            finish for (i in 0..(n-1)) async out(order(i)) = i; //~
        }
    }
}
