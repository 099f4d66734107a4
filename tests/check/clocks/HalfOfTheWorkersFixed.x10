// flags: --allow race
// Clean: only the clocked workers advance.
public class HalfOfTheWorkersFixed {
    static def work(c:Clock, id:Long) {
        if (id % 2 == 0) c.advance();
    }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        for (id in 0..99) {
            if (id % 2 == 0) async clocked(c) work(c, id);
            else async work(c, id);
        }
    }
}
