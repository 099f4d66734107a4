// expect: clock-misuse
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class DeepDropThenThrow {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static def go(c:Clock, n:Long) { if (n < 12) { go(c, n + 1); return; } c.drop(); throw new Exception(); }
    public static def main(args:Rail[String]) {
        val s = new S();
        val c = Clock.make(); try { go(c, 0); } catch (e:Exception) { } c.advance();
    }
}
