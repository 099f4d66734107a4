// expect: data-race
// gives: finding
// why: a plain store has given the token back.

public class TokenResetPlainly {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S();
        when (!s.busy) s.busy = true;
        s.busy = false;
        finish {
            async { when (!s.busy) s.busy = true; s.x++; atomic s.busy = false; } //~
            s.x++; //~
        }
    }
}
