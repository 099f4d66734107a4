// flags: --allow race
// Clean: each round drops the clock of the round before.
public class ReplacedEachRoundFixed {
    public static def main(args:Rail[String]) {
        var c:Clock = Clock.make();
        for (i in 1..(args.size + 2)) {
            c.drop();
            c = Clock.make();
        }
        c.drop();
    }
}
