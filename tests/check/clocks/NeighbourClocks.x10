// flags: --allow race
// Faulty: a worker resumes the clock two to its right.
public class NeighbourClocks {
    public static def main(args:Rail[String]) {
        val n = args.size + 3;
        val edges = new Rail[Clock](n + 2, (i:Long) => Clock.make());
        for (i in 0..(n - 1)) async clocked(edges(i), edges(i + 1)) {
            edges(i).resume();
            edges(i + 2).resume();
            Clock.advanceAll();
        }
    }
}
