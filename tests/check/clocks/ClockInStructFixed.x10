// flags: --allow race
// Clean: the two structs hold different clocks.
public class ClockInStructFixed {
    static struct Phaser(clock:Clock) {
        def leave() {
            clock.drop();
        }
    }

    public static def main(args:Rail[String]) {
        val a = Phaser(Clock.make());
        val b = Phaser(Clock.make());
        a.leave();
        b.leave();
    }
}
