// flags: --allow race
// Clean: the drop comes in the last of very many rounds.
public class DropInLastRoundFixed {
    public static def main(args:Rail[String]) {
        val rounds = 1000000000000;
        val c = Clock.make();
        for (i in 1..rounds) {
            c.advance();
            if (i == rounds) c.drop();
        }
    }
}
