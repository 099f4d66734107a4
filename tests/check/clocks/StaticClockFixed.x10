// flags: --allow race
// Clean: the activity is clocked on it.
public class StaticClockFixed {
    static val TICK = Clock.make();

    public static def main(args:Rail[String]) {
        TICK.resume();
        async clocked(TICK) TICK.advance();
    }
}
