public class DoublingDistance {
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)), inbox = new Rail[Long](n);
        clocked finish for (me in 0..(n - 1)) clocked async {
            for (var hop:Long = 1; hop < n; hop *= 2) { //~ racy: for (var hop:Long = 1 + me % 2; hop < n; hop *= 2) {
                inbox((me + hop) % n) = me; //~ race
                Clock.advanceAll();
            }
        }
    }
}
