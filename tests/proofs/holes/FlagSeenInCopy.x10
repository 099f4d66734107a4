// expect: data-race
// gives: no-proof
// why: copying an atomic variable orders nothing.
import x10.util.concurrent.*;

public class FlagSeenInCopy {
    static class S { var x:Long; var y:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = GlobalRef(new S()), flag = new AtomicBoolean(false);
        finish {
            async { s().x = args.size; flag.set(true); } //~
            at (here) if (flag.get()) s().x = 2; //~
        }
    }
}
