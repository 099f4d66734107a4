// expect: data-race
// gives: no-proof

public class FilledAfterPublishing {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class H { var o:Rail[Long]; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val h = new H(); val q:S = s;
        finish {
          async { val o = new Rail[Long](2); atomic h.o = o; for (i in 0..(o.size - 1)) atomic o(i) = 1; }
          async { var o:Rail[Long] = null; var t:Long = 0; when (h.o != null) o = h.o; atomic t = o(0); if (t == 0) s.x = 1; }
          async s.x = 2;
        }
    }
}
