// expect: clean
// gives: no-error
// why: ten items are made and ten are taken; the run ends.

public class EveryOtherRound {
    static class S { var x:Long; }
    public static def main(args:Rail[String]) {
        val s = new S();
        async for (i in 1..10) atomic s.x++;
        for (i in 1..20) if (i > 10) when (s.x > 0) s.x--;
    }
}
