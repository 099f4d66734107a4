// flags: --allow race
// Clean: the last one keeps to the common order.
public class ThreeClockRingFixed {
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
        both(a, c);
    }
}
