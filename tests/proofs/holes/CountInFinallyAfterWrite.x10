// expect: data-race
// gives: no-proof

public class CountInFinallyAfterWrite {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s;
        finish { async { var ok:Boolean = false; try { try { if (args.size == 0) throw new Exception(); ok = true; } finally { if (!ok) atomic s.n++; } } catch (e:Exception) {} s.x = 1; atomic s.n++; } async { when (s.n >= 1) {} s.x = 2; } }
    }
}
