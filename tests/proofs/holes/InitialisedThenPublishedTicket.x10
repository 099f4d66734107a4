// expect: data-race
// gives: no-proof

public class InitialisedThenPublishedTicket {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class H { var o:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val h = new H(); val a = new Rail[Long](4);
        finish { async { val o = new S(); atomic h.o = o; atomic o.n = 0; }
          for (i in 0..1) async { var o:S = null; when (h.o != null) o = h.o; var t:Long = 0; atomic t = o.n++; a(t) = i; } }
    }
}
