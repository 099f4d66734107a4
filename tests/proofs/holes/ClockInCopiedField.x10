// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class ClockInCopiedField {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static class H { var c:Clock; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val c = Clock.make(); val h = new H(); h.c = c;
        async clocked(c) { at (here) h.c.drop(); s.x = 1; }
        c.advance(); s.x = 2;
    }
}
