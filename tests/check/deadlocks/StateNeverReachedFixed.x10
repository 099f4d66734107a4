// flags: --allow race
// Clean: the awaited state is one of those written.
public class StateNeverReachedFixed {
    static class Machine {
        var state:Int = 1n;
    }

    public static def main(args:Rail[String]) {
        val machine = new Machine();
        async atomic machine.state = 2n;
        async when (machine.state == 2n) machine.state = 4n;
        when (machine.state == 4n) {}
    }
}
