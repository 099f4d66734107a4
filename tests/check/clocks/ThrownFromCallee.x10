// flags: --allow race
// Faulty: the callee drops the clock before it throws, and the handler uses it.
public class ThrownFromCallee {
    static def step(c:Clock, n:Long) {
        if (n > 3) {
            c.drop();
            throw new IllegalStateException("gave up");
        }
        c.advance();
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        try {
            step(c, args.size);
        } catch (e:IllegalStateException) {
            c.resume();
        }
    }
}
