// flags: --allow race
// Faulty: the futures wait for a flag that is raised after they are forced.
import x10.util.concurrent.Future;

public class RailOfFutures {
    public static def main(args:Rail[String]) {
        val go = new Cell[Boolean](false);
        val parts = new Rail[Future[Long]](100, (i:Long) => Future.make[Long](() => {
            when (go()) {}
            return i;
        }));
        var sum:Long = 0;
        for (part in parts) sum += part.force();
        atomic go() = true;
    }
}
