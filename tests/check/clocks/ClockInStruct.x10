// flags: --allow race
// Faulty: the struct's copy holds the same clock.
public class ClockInStruct {
    static struct Phaser(clock:Clock) {
        def leave() {
            clock.drop();
        }
    }

    public static def main(args:Rail[String]) {
        val a = Phaser(Clock.make());
        val b = a;
        a.leave();
        b.leave();
    }
}
