// expect: data-race
// gives: no-proof

public class AdvanceInStatic {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static val v = mk();
    static def mk():Long { Clock.resumeAll(); return 1; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val c = Clock.make();
        async clocked(c) { c.advance(); s.x++; }
        s.y = v; s.x++; c.advance();
    }
}
