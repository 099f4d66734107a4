// Futures are collected in a list and forced in turn.
import x10.util.ArrayList;
import x10.util.concurrent.Future;

public class FuturesInList {
    public static def main(args:Rail[String]) {
        val out = new Rail[Long](8);
        val pending = new ArrayList[Future[Long]]();
        for (i in 0..7) pending.add(Future.make[Long](() => out(i) = i * i)); //~ race
        for (future in pending) future.force(); //~ racy: pending(0).force();
        Console.OUT.println(out(7));
    }
}
