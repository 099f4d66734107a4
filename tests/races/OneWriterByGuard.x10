// Only the first activity records the time.

public class OneWriterByGuard {
    public static def main(args:Rail[String]) {
        var started:Long = 0;
        finish for (w in 0..3) async {
            if (w == 0) started = System.nanoTime(); //~ racy: if (w % 2 == 0) started = System.nanoTime();
        }
        Console.OUT.println(started > 0);
    }
}
