// expect: data-race
// gives: no-proof
// why: the copy of the exception reads its cause.

public class CauseIsCopied {
    static class Cause extends Exception { var x:Long; }

    public static def main(args:Rail[String]) {
        val cause = GlobalRef(new Cause());
        finish {
            async cause().x = args.size; //~
            try { at (here) throw new Exception("failed", cause()); } catch (Exception) {}
        }
    }
}
