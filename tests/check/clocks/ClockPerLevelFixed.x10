// flags: --allow race
// Clean: each level drops its own clock.
public class ClockPerLevelFixed {
    static def level(outer:Clock, n:Long):void {
        if (n == 0) return;
        val own = Clock.make();
        async clocked(own) own.advance();
        level(own, n - 1);
        own.drop();
    }

    public static def main(args:Rail[String]) {
        level(Clock.make(), args.size + 30);
    }
}
