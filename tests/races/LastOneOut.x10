// The last activity to finish adds the parts up.
import x10.util.concurrent.AtomicLong;

public class LastOneOut {
    public static def main(args:Rail[String]) {
        val parts = new Rail[Long](4);
        val left = new AtomicLong(4);
        finish for (w in 0..3) async {
            parts(w) = w * w; //~ race
            if (left.decrementAndGet() == 0) { //~ racy: if (left.decrementAndGet() == 1) {
                Console.OUT.println(parts(0) + parts(1) + parts(2) + parts(3));
            }
        }
    }
}
