// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;

public class StaticFlagNotYetSet {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static val done = new AtomicBoolean(false);
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish { async { s.x++; done.set(true); } async { if (!done.get()) s.x++; } }
    }
}
