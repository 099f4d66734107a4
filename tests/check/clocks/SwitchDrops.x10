// flags: --allow race
// Faulty: one case falls through into a use.
public class SwitchDrops {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        switch (args.size as Int) {
            case 0n:
                c.drop();
            case 1n:
                c.advance();
                break;
            default:
                c.resume();
        }
    }
}
