// expect: data-race
// gives: finding
// why: a child that has ended has given the token back.

public class TokenResetByChild {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S();
        when (!s.busy) s.busy = true;
        finish async atomic s.busy = false;
        finish {
            async { when (!s.busy) s.busy = true; s.x++; atomic s.busy = false; } //~
            s.x++; //~
        }
    }
}
