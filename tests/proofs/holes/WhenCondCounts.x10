// expect: clean
// gives: no-error

public class WhenCondCounts {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def test(s:S):Boolean { s.n++; return s.n >= 1; }
    public static def main(args:Rail[String]) {
        val s = new S();
        finish { async { when (test(s)) {} } }
    }
}
