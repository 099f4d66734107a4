// flags: --allow race
// Faulty: the condition of the when forces a future.
import x10.util.concurrent.Future;

public class ForceInCondition {
    public static def main(args:Rail[String]) {
        val limit = Future.make[Long](() => 3);
        val count = new Cell[Long](5);
        when (count() > limit.force()) count() = 0;
    }
}
