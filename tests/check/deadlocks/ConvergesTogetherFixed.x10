// flags: --allow race
// Clean: workers loop on a shared flag, and the coordinator's helper is unclocked.
public class ConvergesTogetherFixed {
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
                finish async state.rounds++;
                state.done = state.rounds > 9;
                Clock.advanceAll();
            }
        }
    }
}
