// flags: --allow race
// Faulty: the parent keeps every clock of the pipeline while it waits.
public class PipelineOfClocks {
    public static def main(args:Rail[String]) {
        val n = args.size + 4;
        finish {
            val links = new Rail[Clock](n + 1, (i:Long) => Clock.make());
            for (i in 0..(n - 1)) async clocked(links(i), links(i + 1)) {
                for (item in 1..100) {
                    links(i).advance();
                    links(i + 1).advance();
                }
            }
            for (i in 1..n) links(i).drop();
        }
    }
}
