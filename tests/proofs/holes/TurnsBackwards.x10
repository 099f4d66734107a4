// expect: clean
// gives: no-error
// why: the activities take their turns from 19 down to 0; the run ends.

public class TurnsBackwards {
    static class S { var turn:Long; }
    public static def main(args:Rail[String]) {
        val s = new S();
        finish for (i in 0..19) async when (s.turn == 19 - i) s.turn++;
    }
}
