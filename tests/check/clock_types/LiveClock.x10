// flags: --clocks strict
// The live-clock example (section 4). The child inherits the resumed status, so T-RESUME rejects it.
public class LiveClock {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        x.resume();
        async clocked(x) {
            x.resume();
            Clock.advanceAll();
            x.drop();
        }
        x.drop();
    }
}
