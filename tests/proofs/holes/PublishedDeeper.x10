// expect: data-race
// gives: no-proof

public class PublishedDeeper {
    static class O { var v:Long; }
    static class H { var o:O; }
    static def f(h:H, o:O, n:Long):void {
        if (n > 0) { val p = new O(); f(h, p, n - 1); p.v = 1; }
        else { atomic h.o = o; }
    }
    public static def main(args:Rail[String]) {
        val h = new H();
        finish {
            async f(h, null, 1);
            async { var r:O = null; when (h.o != null) r = h.o; r.v = 2; }
        }
    }
}
