// A future that is forced at once ends before the next one starts.
import x10.util.concurrent.Future;

public class ForcedInEachTurn {
    public static def main(args:Rail[String]) {
        val total = new Cell[Long](0);
        for (i in 1..3) {
            val future = Future.make[Long](() => total() += i); //~ race
            future.force(); //~ racy: if (i > 1) future.force();
        }
    }
}
