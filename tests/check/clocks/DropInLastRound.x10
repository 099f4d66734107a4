// flags: --allow race
// Faulty: the drop comes one round too early.
public class DropInLastRound {
    public static def main(args:Rail[String]) {
        val rounds = 1000000000000;
        val c = Clock.make();
        for (i in 1..rounds) {
            c.advance();
            if (i == rounds - 1) c.drop();
        }
    }
}
