// flags: --allow race
// Clean: the latch is opened after the handler.
import x10.util.concurrent.Latch;

public class HandlerSkipsReleaseFixed {
    public static def main(args:Rail[String]) {
        val ready = new Latch();
        async {
            try {
                Console.OUT.println(Long.parse(args.size > 0 ? args(0) : "none"));
            } catch (e:NumberFormatException) {
                Console.OUT.println("not a number");
            }
            ready.release();
        }
        ready.await();
    }
}
