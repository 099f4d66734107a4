// flags: --allow race
// Clean: the parent drops it.
public class AtEachClockedFixed {
    public static def main(args:Rail[String]) {
        finish {
            val c = Clock.make();
            for (p in Place.places()) at (p) async clocked(c) {
                for (step in 1..10) Clock.advanceAll();
            }
            c.drop();
        }
    }
}
