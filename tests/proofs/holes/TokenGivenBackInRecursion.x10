// expect: data-race
// gives: no-proof

public class TokenGivenBackInRecursion {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def f(s:S, n:Long):void { if (n > 0) { f(s, n - 1); f(s, n - 1); } else atomic s.a = false; }
    public static def main(args:Rail[String]) {
        val s = new S();
        finish for (i in 0..2) async { when (!s.a) s.a = true; s.x++; f(s, 1); }
    }
}
