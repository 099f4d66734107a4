// expect: clock-misuse
// gives: no-proof
// why: a deadlock elsewhere must not keep the clocks from being checked.
import x10.util.concurrent.*;

public class MisuseBesideDeadlock {
    public static def main(args:Rail[String]) {
        val c = Clock.make(), r = new Rail[Long](1);
        var done:Boolean = false;
        if (args.size == 5) new Latch().await();
        try { r(args.size) = 1; done = true; } finally { if (!done) c.drop(); c.advance(); }
    }
}
