// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;

public class StaticThrowsSkipsRelease {
    static val v = make();
    static def make():Long { if (Place.numPlaces() == 1) throw new Exception("no"); return 1; }
    public static def main(args:Rail[String]) {
        val d = new Latch();
        finish { async { Console.OUT.println(v); d.release(); } d.await(); }
    }
}
