// flags: --allow race
// Clean: one draw decides both.
import x10.util.Random;

public class RandomExitFixed {
    public static def main(args:Rail[String]) {
        val random = new Random(1);
        val c = Clock.make();
        val leave = random.nextDouble() < 0.5;
        if (leave) c.drop();
        if (!leave) c.advance();
    }
}
