// flags: --allow race
// Faulty: the coordinator waits for a helper that advances.
public class ConvergesTogether {
    static class State {
        var done:Boolean = false;
        var rounds:Long = 0;
    }

    public static def main(args:Rail[String]) {
        val state = new State();
        clocked finish {
            for (i in 1..4) clocked async {
                while (!state.done) {
                    Clock.advanceAll();
                    Clock.advanceAll();
                }
            }
            while (!state.done) {
                Clock.advanceAll();
                finish clocked async { state.rounds++; Clock.advanceAll(); }
                state.done = state.rounds > 9;
                Clock.advanceAll();
            }
        }
    }
}
