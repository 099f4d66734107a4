// flags: --allow race
// Faulty: the right child is spawned without the clock.
public class SpawnTree {
    static def grow(c:Clock, depth:Long):void {
        if (depth > 0) {
            async clocked(c) grow(c, depth - 1);
            async grow(c, depth - 1);
        }
        c.advance();
    }

    public static def main(args:Rail[String]) {
        grow(Clock.make(), args.size + 12);
    }
}
