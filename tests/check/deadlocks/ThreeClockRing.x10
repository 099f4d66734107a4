// flags: --allow race
// Faulty: three activities each start with a different clock of a ring.
public class ThreeClockRing {
    static def both(first:Clock, second:Clock) {
        async clocked(first, second) {
            first.advance();
            second.advance();
        }
    }

    public static def main(args:Rail[String]) {
        val a = Clock.make(), b = Clock.make(), c = Clock.make();
        both(a, b);
        both(b, c);
        both(c, a);
    }
}
