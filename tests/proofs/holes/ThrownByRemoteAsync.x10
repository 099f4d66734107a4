// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class ThrownByRemoteAsync {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static class E extends Exception { transient var t:Long = 1; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val g = new Latch();
        try { finish at (Place.places().next(here)) async throw new E(); } catch (m:MultipleExceptions) { if (Place.numPlaces() == 1 || (m.exceptions(0) as E).t == 0) g.release(); }
        g.await();
    }
}
