// flags: --allow race
// Faulty: the parent holds the clock while the places advance.
public class AtEachClocked {
    public static def main(args:Rail[String]) {
        finish {
            val c = Clock.make();
            for (p in Place.places()) at (p) async clocked(c) {
                for (step in 1..10) Clock.advanceAll();
            }
        }
    }
}
