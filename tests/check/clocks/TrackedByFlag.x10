// flags: --allow race
// Faulty: the flag is not cleared with the drop, so a later round advances.
public class TrackedByFlag {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        var held:Boolean = true;
        for (i in 0..args.size) {
            if (held && i % 5 == 3) {
                c.drop();
            }
            if (held) c.advance();
        }
    }
}
