// expect: data-race
// gives: no-proof
import x10.compiler.*;

public class UncountedMessage {
    static class E extends Exception { var x:Long; public def getMessage():String = "" + x; public def toString():String = "" + x; }
    public static def main(args:Rail[String]) {
        val e = new E();
        finish { async e.x = 1; @Uncounted async throw e; }
    }
}
