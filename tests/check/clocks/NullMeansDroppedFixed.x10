// flags: --allow race
// Clean: the variable is null once the clock is dropped.
public class NullMeansDroppedFixed {
    public static def main(args:Rail[String]) {
        var c:Clock = Clock.make();
        for (i in 1..100) {
            if (c != null && i > args.size) {
                c.drop();
                c = null;
            }
        }
    }
}
