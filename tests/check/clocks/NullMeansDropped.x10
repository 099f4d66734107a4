// flags: --allow race
// Faulty: the variable is not cleared.
public class NullMeansDropped {
    public static def main(args:Rail[String]) {
        var c:Clock = Clock.make();
        for (i in 1..100) {
            if (c != null && i > args.size) {
                c.drop();
            }
        }
    }
}
