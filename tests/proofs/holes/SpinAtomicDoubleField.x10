// expect: clean
// gives: no-error

public class SpinAtomicDoubleField {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class H { var v:Double; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val h = new H();
        finish { async { s.x++; atomic h.v = 1.0; } var t:Double = 0.0; do { atomic t = h.v; } while (t < 0.5); s.x++; }
    }
}
