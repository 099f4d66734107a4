// expect: deadlock
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ArgumentSkipsDrop {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        finish { val c = Clock.make(); async clocked(c) { Clock.advanceAll(); } Console.OUT.println(args(0)); c.drop(); }
    }
}
