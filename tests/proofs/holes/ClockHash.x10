// expect: data-race
// gives: no-proof
// with: model-checking
public class ClockHash {
    static class Box { var v:Long; }
    public static def main(args:Rail[String]) {
        val b = new Box(); val c = Clock.make(); val h = c.hashCode(); c.drop();
        finish {
            async b.v = 1; //~
            if (h != 0n) b.v = 2; //~
        }
    }
}
