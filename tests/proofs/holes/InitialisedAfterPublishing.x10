// expect: data-race
// gives: no-proof

public class InitialisedAfterPublishing {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class H { var o:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val h = new H();
        finish {
          async { val o = new S(); atomic h.o = o; atomic o.n = 1; }
          async { var o:S = null; var t:Long = 0; when (h.o != null) o = h.o; atomic t = o.n; if (t == 0) s.x = 1; }
          async s.x = 2;
        }
    }
}
