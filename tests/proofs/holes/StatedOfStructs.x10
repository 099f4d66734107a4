// expect: data-race
// gives: no-proof
import x10.util.*;
public class StatedOfStructs {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val edges = new Rail[Pair[Long,Long]](n);
        for (i in 0..(n-1)) edges(n-1-i) = Pair[Long,Long](i / 2, i);
        val degree = new Rail[Long](n);
        // xten: distinct(edges)
        finish for (i in 0..(n-1)) async degree(edges(i).first)++; //~
    }
}
