// expect: data-race
// gives: no-proof

public class TurnAwaitedTwice {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish {
            async { when (s.n == 0) {} when (s.n == 0) {} atomic s.n = 1; s.x++; }
            async { when (s.n == 1) {} s.x++; }
        }
    }
}
