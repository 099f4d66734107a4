// expect: clock-misuse
// gives: no-proof
// why: the copy's transient val is 0, so the dropped clock is advanced.

public class TransientOfUnknown {
    static class Cfg { transient val n:Long; def this(n:Long) { this.n = n; } }
    static def load(k:Long):Cfg = k == 0 ? new Cfg(3) : load(k - 1);
    public static def main(args:Rail[String]) {
        val cfg = load(args.size); val c = Clock.make();
        if (cfg.n > 0) { c.drop(); at (here) if (cfg.n <= 0) c.advance(); }
    }
}
