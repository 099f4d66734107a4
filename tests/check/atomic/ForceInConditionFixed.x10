// flags: --allow race
// Clean: the future is forced before the when.
import x10.util.concurrent.Future;

public class ForceInConditionFixed {
    public static def main(args:Rail[String]) {
        val limit = Future.make[Long](() => 3);
        val count = new Cell[Long](5);
        val most = limit.force();
        when (count() > most) count() = 0;
    }
}
