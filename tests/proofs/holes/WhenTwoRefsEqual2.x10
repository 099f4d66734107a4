// expect: deadlock
// gives: no-proof

public class WhenTwoRefsEqual2 {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class H { var a:S; var b:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val h = new H(); val y = new S();
        finish { async when (h.a != null && h.a == h.b) {} async atomic { h.a = s; h.b = y; }  }
    }
}
