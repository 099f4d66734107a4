// flags: --allow race
// Faulty: the holder of a flag enters again.
public class FlagTakenTwice {
    static class Gate {
        var free:Boolean = true;
        def enter() {
            when (free) free = false;
        }
        def leave() { atomic free = true; }
    }

    public static def main(args:Rail[String]) {
        val a = new Gate();
        a.enter();
        finish async { a.enter(); a.leave(); }
        a.leave();
    }
}
