// flags: --allow race
// Clean: the flag is raised first.
import x10.util.concurrent.Future;

public class RailOfFuturesFixed {
    public static def main(args:Rail[String]) {
        val go = new Cell[Boolean](false);
        val parts = new Rail[Future[Long]](100, (i:Long) => Future.make[Long](() => {
            when (go()) {}
            return i;
        }));
        atomic go() = true;
        var sum:Long = 0;
        for (part in parts) sum += part.force();
    }
}
