// expect: clean
// gives: no-error
// The library calls `toString` for the message of the exception.
import x10.util.*;

public class CountInMessage {
    var count:Long;

    public static def main(args:Rail[String]) {
        val shared = new CountInMessage();
        finish {
            async {
                val key = new Any() { public def toString():String { atomic shared.count++; return ""; } };
                try { new HashMap[Any, Long]().getOrThrow(key); } catch (NoSuchElementException) {}
            }
            when (shared.count >= 1) {}
        }
    }
}
