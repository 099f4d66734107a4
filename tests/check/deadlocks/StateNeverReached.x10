// flags: --allow race
// Faulty: no activity writes the awaited state.
public class StateNeverReached {
    static class Machine {
        var state:Int = 1n;
    }

    public static def main(args:Rail[String]) {
        val machine = new Machine();
        async atomic machine.state = 2n;
        async when (machine.state == 2n) machine.state = 4n;
        when (machine.state == 3n) {}
    }
}
