// expect: clock-misuse
// gives: no-proof
// why: the handler writes stop.fatal, so the dropped clock is advanced.

public class ThrownObjectState {
    static class Stop extends Exception { var fatal:Boolean; }
    static def work(n:Long, e:Stop):void { if (n == 0) throw e; work(n - 1, e); }
    public static def main(args:Rail[String]) {
        val c = Clock.make(); val stop = new Stop();
        try { work(args.size, stop); } catch (e:Stop) { e.fatal = true; }
        if (stop.fatal) c.drop();
        c.advance();
    }
}
