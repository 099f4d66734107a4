// expect: data-race
// gives: no-proof
public class StatedOfOneRound {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val out = new Rail[Long](n);
        for (k in 1..2) {
          val order = new Rail[Long](n);
          for (i in 0..(n-1)) order(n-1-i) = i / k;
          // xten: distinct(order)
          if (k == 1) finish for (i in 0..(n-1)) async out(order(i)) = i;
          else finish for (i in 0..(n-1)) async out(order(i)) = i; //~
        }
    }
}
