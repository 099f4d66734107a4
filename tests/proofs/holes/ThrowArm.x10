// expect: data-race
// gives: finding
// why: The library calls toString for its message before it throws, and that writes a field.
import x10.util.*; import x10.util.concurrent.*;
public class ThrowArm {
    static class Key { var shown:Long = 0; public def toString():String { shown++; return "k"; } } //~
    public static def main(args:Rail[String]) {
        val map = new HashMap[Key,Long](); val key = new Key();
        finish for (i in 0..1) async { try { map.getOrThrow(key); } catch (e:NoSuchElementException) {} }
    }
}
