// expect: data-race
// gives: no-proof

public class TokenThroughChangedIndex {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val f = new Rail[Boolean](2); val k = new Rail[Long](1);
        finish {
          async { when (!f(k(0))) f(k(0)) = true; k(0) = 1; atomic f(k(0)) = false; }
          for (1..2) async { when (!f(1)) f(1) = true; s.x++; atomic f(1) = false; }
        }
    }
}
