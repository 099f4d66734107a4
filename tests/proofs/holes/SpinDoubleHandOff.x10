// expect: clean
// gives: no-error
import x10.util.concurrent.*;

public class SpinDoubleHandOff {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val h = new AtomicDouble(0.0);
        finish { async { s.x++; h.set(1.0); } while (h.get() < 0.5) {} s.x++; }
    }
}
