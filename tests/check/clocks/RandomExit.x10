// flags: --allow race
// Faulty: the second draw differs from the first.
import x10.util.Random;

public class RandomExit {
    public static def main(args:Rail[String]) {
        val random = new Random(1);
        val c = Clock.make();
        val leave = random.nextDouble() < 0.5;
        if (leave) c.drop();
        if (random.nextDouble() >= 0.5) c.advance();
    }
}
