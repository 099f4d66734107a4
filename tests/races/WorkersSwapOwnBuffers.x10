public class WorkersSwapOwnBuffers {
    static class Worker {
        var now:Rail[Double] = new Rail[Double](8);
        var next:Rail[Double] = new Rail[Double](8);

        def step() {
            for (i in 1..6) next(i) = now(i - 1) + now(i + 1); //~ race
            val old = now;
            now = next;
            next = old;
        }
    }

    public static def main(args:Rail[String]) {
        val workers = new Rail[Worker](4 + args.size, (Long) => new Worker());
        workers(1).now = new Rail[Double](8); //~ racy: workers(1).now = workers(0).now;
        for (round in 1..10) finish for (w in workers) async w.step();
    }
}
