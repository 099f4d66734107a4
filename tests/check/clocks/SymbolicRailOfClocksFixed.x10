// flags: --allow race
// Clean: each round touches only clocks that are still held.
public class SymbolicRailOfClocksFixed {
    public static def main(args:Rail[String]) {
        val n = args.size + 2;
        val stages = new Rail[Clock](n, (i:Long) => Clock.make());
        for (i in 1..(n - 1)) {
            stages(i).advance();
            stages(i - 1).drop();
        }
    }
}
