// flags: --allow race
// Faulty: an unclocked activity uses the static clock.
public class StaticClock {
    static val TICK = Clock.make();

    public static def main(args:Rail[String]) {
        TICK.resume();
        async TICK.advance();
    }
}
