// flags: --clocks strict
// T-ASYNC (section 4): the child ends without a drop.
public class MissingDrop {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        async clocked(x) {
            x.resume();
            Clock.advanceAll();
        }
        x.drop();
    }
}
