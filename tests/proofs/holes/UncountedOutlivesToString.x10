// expect: data-race
// gives: no-proof
import x10.compiler.*;

public class UncountedOutlivesToString {
    static class E extends Exception { var x:Long; public def toString():String = "" + x; }
    public static def main(args:Rail[String]) {
        val e = new E();
        @Uncounted async e.x = 1;
        throw e;
    }
}
