// Each stage waits as many phases as its number.

public class StaggeredStart {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val items = new Rail[Long](n);
        finish {
            val clock = Clock.make();
            for (stage in 0..2) async clocked(clock) {
                for (1..stage) clock.advance(); //~ racy:
                for (i in 0..(n - 1)) {
                    items(i) += stage; //~ race
                    clock.advance();
                }
            }
            clock.drop();
        }
    }
}
