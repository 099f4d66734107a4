// expect: data-race
// gives: no-proof
// with: model-checking
import x10.util.concurrent.*;
public class CopiedAtomicValue {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val b = new Box(); val a = new AtomicLong();
        finish {
            async a.set(1);
            async b.v = 1; //~
            System.sleep(100);
            val seen = at (here) a.get();
            if (seen == 1) b.v = 2; //~
        }
    }
}
