// flags: --allow race
// Faulty: a future inherits no clock.
import x10.util.concurrent.Future;

public class FutureUsesClock {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        val phase = Future.make[Int](() => c.phase());
        Console.OUT.println(phase.force());
    }
}
