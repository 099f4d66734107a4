// flags: --allow race
// Clean: the parent drops it in the body.
public class CollectingUnderClockFixed {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        val sum = finish (Reducible.SumReducer[Long]()) {
            for (i in 1..4) async clocked(c) {
                c.advance();
                offer i;
            }
            c.drop();
        };
        Console.OUT.println(sum);
    }
}
