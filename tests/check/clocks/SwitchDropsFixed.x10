// flags: --allow race
// Clean: the case breaks.
public class SwitchDropsFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        switch (args.size as Int) {
            case 0n:
                c.drop();
                break;
            case 1n:
                c.advance();
                break;
            default:
                c.resume();
        }
    }
}
