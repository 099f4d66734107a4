// Every future is forced before the results are read.
import x10.util.concurrent.Future;

public class FuturesInRail {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val out = new Rail[Long](n);
        val futures = new Rail[Future[Long]](n, (i:Long) => Future.make[Long](() => {
            out(i) = i * i; //~ race
            return i;
        }));
        for (i in 0..(n - 1)) futures(i).force(); //~ racy: for (i in 1..(n - 1)) futures(i).force();
        for (i in 0..(n - 1)) Console.OUT.println(out(i));
    }
}
