// A vertex belongs to whoever claims it first.
import x10.util.concurrent.AtomicBoolean;

public class BreadthFirst {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val edges = new Rail[Rail[Long]](n, (v:Long) => [(v + 1) % n, v * 2 % n]);
        val seen = new Rail[AtomicBoolean](n, (Long) => new AtomicBoolean(false));
        val parent = new Rail[Long](n);
        finish for (v in 0..(n - 1)) async for (next in edges(v)) {
            if (seen(next).compareAndSet(false, true)) parent(next) = v; //~ racy: if (!seen(next).get()) parent(next) = v;
        }
    }
}
