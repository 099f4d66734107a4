// A lock for each bin.
import x10.util.concurrent.Lock;

public class StripedLocks {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val keys = new Rail[Long](n, (i:Long) => i * i % 7);
        val bins = new Rail[Long](7);
        val locks = new Rail[Lock](7, (Long) => new Lock());
        finish for (i in 0..(n - 1)) async {
            val bin = keys(i);
            val lock = locks(bin); //~ racy: val lock = locks(i % 7);
            lock.lock();
            bins(bin)++; //~ race
            lock.unlock();
        }
    }
}
