// expect: clock-misuse
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class FifthFailureCountsClock {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size; var t:Long = 0; var done:Long = 0; val c = Clock.make();
        try { t += 9 / (n - 1); done++; t += 9 / (n - 2); done++; t += 9 / (n - 3); done++; t += 9 / (n - 4); done++; t += 9 / (n - 5); done++; t += 9 / n; done++; } catch (e:Exception) { if (done == 5) c.drop(); }
        c.advance();
    }
}
