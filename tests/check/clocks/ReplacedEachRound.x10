// flags: --allow race
// Faulty: the new clock is never stored, so the old one is dropped again.
public class ReplacedEachRound {
    public static def main(args:Rail[String]) {
        var c:Clock = Clock.make();
        for (i in 1..(args.size + 2)) {
            c.drop();
            Clock.make();
        }
    }
}
