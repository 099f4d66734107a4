// expect: clock-misuse
// gives: no-proof
import x10.util.concurrent.*;

public class ClockAfterCaughtUnlock {
    public static def main(args:Rail[String]) {
        val c = Clock.make(); val l = new Lock();
        try { l.unlock(); } catch (e:Exception) { c.drop(); }
        c.advance();
    }
}
