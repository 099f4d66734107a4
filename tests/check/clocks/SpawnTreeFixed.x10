// flags: --allow race
// Clean: every node of the tree is registered.
public class SpawnTreeFixed {
    static def grow(c:Clock, depth:Long):void {
        if (depth > 0) {
            async clocked(c) grow(c, depth - 1);
            async clocked(c) grow(c, depth - 1);
        }
        c.advance();
    }

    public static def main(args:Rail[String]) {
        grow(Clock.make(), args.size + 12);
    }
}
