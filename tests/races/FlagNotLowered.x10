// A flag that stays up signals only once.
import x10.util.concurrent.AtomicBoolean;

public class FlagNotLowered {
    public static def main(args:Rail[String]) {
        var data:Long = 0;
        val ready = new AtomicBoolean(false);
        for (round in 1..2) {
            ready.set(false); //~ racy:
            finish {
                async {
                    data = round; //~ race
                    ready.set(true);
                }
                while (!ready.get()) {}
                Console.OUT.println(data);
            }
        }
    }
}
