// flags: --allow race
// Clean: it leaves first.
public class FlagTakenTwiceFixed {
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
        a.leave();
        finish async { a.enter(); a.leave(); }
    }
}
