// A binary semaphore built from `when`.

public class Semaphore {
    static class Gate {
        private var taken:Boolean = false;
        def acquire() { when (!taken) taken = true; } //~ racy: def acquire() { when (!taken) {} atomic taken = true; }
        def release() { atomic taken = false; }
    }

    public static def main(args:Rail[String]) {
        val gate = new Gate();
        var count:Long = 0;
        finish for (1..4) async for (1..10) {
            gate.acquire();
            count++; //~ race
            gate.release();
        }
    }
}
