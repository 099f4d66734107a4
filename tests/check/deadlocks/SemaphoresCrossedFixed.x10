// flags: --allow race
// Clean: they are taken in one order.
public class SemaphoresCrossedFixed {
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
            async { a.enter(); b.enter(); a.leave(); b.leave(); }
        }
    }
}
