// expect: clean
// gives: no-error
// why: the library always throws here, and its message advances the clock.
import x10.util.*;

public class AdvanceInMessageOfMissingKey {
    static class Key { public def toString():String { Clock.advanceAll(); return "key"; } }

    public static def main(args:Rail[String]) {
        val cell = new Cell[Long](0);
        finish {
            val c = Clock.make();
            async clocked(c) { Clock.advanceAll(); cell() += 1; }
            try { new HashMap[Key,Long]().getOrThrow(new Key()); } catch (NoSuchElementException) {}
            c.advance();
            cell() += 2;
        }
    }
}
