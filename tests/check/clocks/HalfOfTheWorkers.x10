// flags: --allow race
// Faulty: odd workers are unclocked, but all advance.
public class HalfOfTheWorkers {
    static def work(c:Clock, id:Long) {
        c.advance();
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        for (id in 0..99) {
            if (id % 2 == 0) async clocked(c) work(c, id);
            else async work(c, id);
        }
    }
}
