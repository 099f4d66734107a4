// expect: clean
// gives: no-error
// The key is missing, so the handler runs.
import x10.util.*;

public class CountInHandler {
    var count:Long;

    public static def main(args:Rail[String]) {
        val shared = new CountInHandler();
        finish {
            async {
                val key = new Any() { public def toString():String { return ""; } };
                try { new HashMap[Any, Long]().getOrThrow(key); } catch (NoSuchElementException) { atomic shared.count++; }
            }
            when (shared.count >= 1) {}
        }
    }
}
