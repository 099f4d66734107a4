// flags: --allow race
// Clean: the flag follows the registration, in a loop of any length.
public class TrackedByFlagFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        var held:Boolean = true;
        for (i in 0..args.size) {
            if (held && i % 5 == 3) {
                c.drop();
                held = false;
            }
            if (held) c.advance();
        }
    }
}
