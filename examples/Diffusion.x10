/** Heat spreads along a rod. A clock keeps the activities in step, and two buffers take turns. */
public class Diffusion {
    static val CELLS = 8;
    static val STEPS = 100;

    public static def main(args:Rail[String]) {
        val even = new Rail[Double](CELLS + 2);
        val odd = new Rail[Double](CELLS + 2);
        even(0) = 90.0;
        odd(0) = 90.0;
        clocked finish for (i in 1..CELLS) clocked async {
            for (1..STEPS) {
                odd(i) = (even(i - 1) + even(i + 1)) / 2.0;
                Clock.advanceAll();
                even(i) = (odd(i - 1) + odd(i + 1)) / 2.0;
                Clock.advanceAll();
            }
        }
        for (i in 1..CELLS) Console.OUT.println("cell " + i + ": " + (Math.round(even(i)) as Long));
    }
}
