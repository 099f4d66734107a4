// expect: deadlock
// gives: finding
// why: The consumer takes one more item than the producer puts.

public class AwaitTwiceReleaseOnce {
    static class Slot {
        var full:Boolean = false;
        def put() { when (!full) full = true; }
        def take() { when (full) full = false; } //~
    }
    public static def main(args:Rail[String]) {
        val s = new Slot();
        finish {
            async for (1..3) s.put();
            for (1..4) s.take(); //~
        }
    }
}
