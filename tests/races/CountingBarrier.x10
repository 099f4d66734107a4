// A barrier orders the phases only if it waits for every activity.

public class CountingBarrier {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](4);
        val barrier = new x10.util.concurrent.SPMDBarrier(4n); //~ racy: val barrier = new x10.util.concurrent.SPMDBarrier(2n);
        finish for (w in 0..3) async {
            a(w) = w; //~ race
            barrier.advance();
            Console.OUT.println(a((w + 1) % 4));
        }
    }
}
