// expect: clean
// gives: no-error
// with: replay
// why: the library throws on every input that would misuse the clock.

public class ClockMisuseAfterLibraryThrows {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        if (args.size > 1) { "a".substring(args.size as Int); c.drop(); }
        c.advance();
    }
}
