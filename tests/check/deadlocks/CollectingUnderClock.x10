// flags: --allow race
// Faulty: the collecting finish waits while the parent holds the clock.
public class CollectingUnderClock {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        val sum = finish (Reducible.SumReducer[Long]()) {
            for (i in 1..4) async clocked(c) {
                c.advance();
                offer i;
            }
        };
        Console.OUT.println(sum);
    }
}
