// flags: --clocks strict
// Two names have one singleton type (section 4). It is well typed.
public class Aliasing {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        val y = x;
        async clocked(y) {
            x.resume();
            y.drop();
        }
        x.drop();
    }
}
