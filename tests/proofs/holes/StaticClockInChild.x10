// expect: clean
// gives: proof
// why: The clock is made by the child that first reads the static, which is therefore registered.
// output: 2

public class StaticClockInChild {
    static val TICK = Clock.make();
    public static def main(args:Rail[String]) {
        finish async { TICK.advance(); Console.OUT.println(TICK.phase()); }
    }
}
