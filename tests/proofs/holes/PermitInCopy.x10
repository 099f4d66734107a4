// expect: data-race
// gives: no-proof

public class PermitInCopy {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; s.n = 2;
        at (here) finish for (1..2) async { when (s.n > 0) s.n--; s.x++; atomic s.n++; }
    }
}
