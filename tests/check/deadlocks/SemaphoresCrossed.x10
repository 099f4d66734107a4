// flags: --allow race
// Faulty: two flags used as locks are taken in opposite orders.
public class SemaphoresCrossed {
    static class Gate {
        var free:Boolean = true;
        def enter() {
            when (free) free = false;
        }
        def leave() { atomic free = true; }
    }

    public static def main(args:Rail[String]) {
        val a = new Gate(), b = new Gate();
        finish {
            async { a.enter(); b.enter(); b.leave(); a.leave(); }
            async { b.enter(); a.enter(); a.leave(); b.leave(); }
        }
    }
}
