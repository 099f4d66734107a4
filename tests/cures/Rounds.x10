// output: x
// output: x
// output: x
// output: x
public class Rounds {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        for (round in 1..2) {
            finish for (i in 1..2) async clocked(c) {
                c.advance();
                Console.OUT.println("x");
            }
        }
    }
}
