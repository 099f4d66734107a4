// Each worker object is told its own range.

public class WorkerObjects {
    static class Worker {
        var lo:Long = 0;
        var hi:Long = 0;
        var done:Long = 0;
        val data:Rail[Long];

        def this(data:Rail[Long], lo:Long, hi:Long) {
            this.data = data;
            this.lo = lo;
            this.hi = hi;
        }

        def run() {
            for (var i:Long = lo; i < hi; i++) {
                data(i) *= 2; //~ race
                done++;
            }
        }
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val data = new Rail[Long](4 * n);
        val crew = new Rail[Worker](4);
        for (w in 0..3) crew(w) = new Worker(data, w * n, (w + 1) * n); //~ racy: for (w in 0..3) crew(w) = new Worker(data, w, (w + 1) * n);
        finish for (worker in crew) async worker.run();
    }
}
