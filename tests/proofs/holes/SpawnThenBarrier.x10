// expect: clean
// gives: no-error
// why: the parent writes before it spawns member 1, whose arrival member 0 waits for.
import x10.util.concurrent.SPMDBarrier;
public class SpawnThenBarrier {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        val b = new SPMDBarrier(2n); val a = new Cell[Long](0);
        finish for (i in 0..1) { if (i == 1) a() = n; async { b.advance(); if (i == 0) a() = 2; } }
    }
}
