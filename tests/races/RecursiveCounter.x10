// A recursion counts its calls.

public class RecursiveCounter {
    static class Stats { var calls:Long; }

    static def walk(depth:Long, stats:Stats):void {
        atomic stats.calls++; //~ racy: if (depth == 3) stats.calls++;
        if (depth == 0) return;
        finish {
            async walk(depth - 1, stats);
            walk(depth - 1, stats);
        }
    }

    public static def main(args:Rail[String]) {
        walk(9, new Stats());
    }
}
