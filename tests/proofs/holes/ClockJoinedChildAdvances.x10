// expect: clean
// gives: no-error

public class ClockJoinedChildAdvances {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val q:S = s; val c = Clock.make();
        async clocked(c) { s.x++; c.advance(); }
        finish { async clocked(c) c.advance(); c.drop(); }
        s.x++;
    }
}
