// expect: clean
// gives: proof
// why: The finish waits for helpers that force the future, so the read follows the write.
// output: 42
import x10.util.concurrent.Future;

public class ForceInHelpers {
    public static def main(args:Rail[String]) {
        val data = new Cell[Long](0);
        val loaded = Future.make[Boolean](() => { data.value = 42; return true; });
        finish async loaded.force();
        Console.OUT.println(data.value);
    }
}
