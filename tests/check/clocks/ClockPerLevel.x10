// flags: --allow race
// Faulty: each level drops the clock of the level above as well.
public class ClockPerLevel {
    static def level(outer:Clock, n:Long):void {
        if (n == 0) return;
        val own = Clock.make();
        async clocked(own) own.advance();
        level(own, n - 1);
        outer.drop();
        own.drop();
    }

    public static def main(args:Rail[String]) {
        level(Clock.make(), args.size + 30);
    }
}
