// flags: --allow race
// Clean: the parent drops them all.
public class PipelineOfClocksFixed {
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
            for (link in links) link.drop();
        }
    }
}
