// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class CopyBetweenInitialisers {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val o = new S(); val c = at (here) o; o.x = 1; val r = new Rail[Long](2); val k = c.x;
        finish { async r(k) = 1; r(0) = 2; }
    }
}
