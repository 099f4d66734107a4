// expect: clock-misuse
// gives: no-proof

public class ClockInCaughtStatic {
    static val v = make();
    static def make():Long { if (Place.numPlaces() == 1) throw new Exception("no"); return 1; }
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        try { Console.OUT.println(v); } catch (e:ExceptionInInitializer) { c.drop(); }
        c.advance();
    }
}
