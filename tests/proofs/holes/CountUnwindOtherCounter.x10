// expect: data-race
// gives: no-proof

public class CountUnwindOtherCounter {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static def work(s:S, t:S, k:Long) { var c:S = t; try { c = s; if (k == 0) throw new Exception(); c = t; } finally { atomic c.n++; } }
    public static def main(args:Rail[String]) {
        val s = new S();
        val t = new S();
        finish { async { try { work(s, t, args.size); } catch (e:Exception) {} } async { s.x = 1; atomic s.n++; } async { when (s.n >= 1) {} s.x = 2; } }
    }
}
