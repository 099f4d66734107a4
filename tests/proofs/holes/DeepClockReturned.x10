// expect: clock-misuse
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class DeepClockReturned {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static def go(n:Long):Clock { if (n < 12) return go(n + 1); val c = Clock.make(); c.drop(); return c; }
    public static def main(args:Rail[String]) {
        val s = new S();
        go(0).advance();
    }
}
