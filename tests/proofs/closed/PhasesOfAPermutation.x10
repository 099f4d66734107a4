// Each phase moves values along a permutation.
public class PhasesOfAPermutation {
    static val next = [2, 0, 3, 1];
    public static def main(args:Rail[String]) {
        val held = new Rail[Long](4), inbox = new Rail[Long](4);
        clocked finish for (i in 0..3) clocked async for (1..2) {
            inbox(next(i)) = held(i);
            Clock.advanceAll();
            held(i) = inbox(i) + 1;
            Clock.advanceAll(); //~ faulty: Clock.resumeAll(); held(i) = inbox(i); Clock.advanceAll();
        }
    }
}
