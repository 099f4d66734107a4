// flags: --allow race
// Faulty: the orders differ in one round only.
public class CrossedInLaterRound {
    static def run(a:Clock, b:Clock, turn:Long) {
        for (round in 1..1000) {
            if (round == turn) {
                b.advance();
                a.advance();
            } else {
                a.advance();
                b.advance();
            }
        }
    }

    public static def main(args:Rail[String]) {
        val a = Clock.make(), b = Clock.make();
        async clocked(a, b) run(a, b, 500);
        run(a, b, 501);
    }
}
