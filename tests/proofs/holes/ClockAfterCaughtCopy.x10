// expect: clock-misuse
// gives: no-proof
import x10.io.*;

public class ClockAfterCaughtCopy {
    static class O implements Unserializable { }
    public static def main(args:Rail[String]) {
        val c = Clock.make(); val o = new O();
        try { at (here) { val p = o; Console.OUT.println(p == null); } } catch (e:Exception) { c.drop(); }
        c.advance();
    }
}
