// flags: --allow race
// Faulty: each round advances the clock that the round before dropped.
public class SymbolicRailOfClocks {
    public static def main(args:Rail[String]) {
        val n = args.size + 2;
        val stages = new Rail[Clock](n, (i:Long) => Clock.make());
        for (i in 1..(n - 1)) {
            stages(i - 1).advance();
            stages(i).drop();
        }
    }
}
