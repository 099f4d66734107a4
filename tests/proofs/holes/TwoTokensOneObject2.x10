// expect: data-race
// gives: no-proof

public class TwoTokensOneObject2 {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish {
          async {
            when (!s.a) s.a = true;
            when (!s.b) s.b = true;
            try { atomic s.a = false; throw new Exception(); }
            catch (e:Exception) { s.x++; }
          }
          async { when (!s.a) s.a = true; s.x++; atomic s.a = false; }
        }
    }
}
