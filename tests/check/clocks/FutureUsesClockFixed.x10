// flags: --allow race
// Clean: the phase is read before the future is made.
import x10.util.concurrent.Future;

public class FutureUsesClockFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        val now = c.phase();
        val phase = Future.make[Int](() => now);
        Console.OUT.println(phase.force());
    }
}
