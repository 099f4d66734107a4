// An `at` reads all that it copies.
import x10.util.concurrent.Latch;
public class CopyAtHere {
    public static def main(args:Rail[String]) {
        val data = new Rail[Long](2), written = new Latch();
        async { data(1) = 1; written.release(); }
        written.await(); //~ faulty: written.await(1);
        at (here) Console.OUT.println(data(0));
    }
}
