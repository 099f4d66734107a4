// The bound is read and improved atomically.

public class BestSoFar {
    static class Best {
        private var cost:Long = Long.MAX_VALUE;
        atomic def get():Long = cost; //~ racy: def get():Long = cost;
        atomic def improve(found:Long) { if (found < cost) cost = found; }
    }

    static def search(depth:Long, cost:Long, best:Best):void {
        if (cost >= best.get()) return;
        if (depth == 0) best.improve(cost);
        else for (step in 1..3) async search(depth - 1, cost + step, best);
    }

    public static def main(args:Rail[String]) {
        finish search(5, 0, new Best());
    }
}
