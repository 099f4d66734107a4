// expect: clock-misuse
// gives: no-proof
// why: the call with n == 1 drops its clock, and the next resumes it.

public class DeepOwnClock {
    static def f(n:Long, prev:Clock) {
        val c = Clock.make();
        if (n == 0) { prev.resume(); c.drop(); return; }
        if (n == 1) { c.drop(); f(n - 1, c); } else { f(n - 1, c); c.drop(); }
    }
    public static def main(args:Rail[String]) { f(20, Clock.make()); }
}
