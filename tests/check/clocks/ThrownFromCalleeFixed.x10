// flags: --allow race
// Clean: the handler asks first.
public class ThrownFromCalleeFixed {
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
            if (!c.dropped()) c.resume();
        }
    }
}
