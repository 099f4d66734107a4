// expect: clean
// gives: no-error

public class SameTextClean {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val a = "x"; val b = "y"; val q:S = s;
        finish { async s.x++; if (a == b) s.x++; }
    }
}
