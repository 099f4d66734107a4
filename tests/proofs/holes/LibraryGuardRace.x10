// expect: clean
// gives: no-error
// with: replay
// why: the library throws on every input that gives the race.
import x10.util.*;
import x10.util.concurrent.*;

public class LibraryGuardRace {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = args.size + 1; val t = "a".substring(n as Int);
        finish for (i in 1..n) async s.x++;
    }
}
