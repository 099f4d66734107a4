// expect: data-race
// gives: finding
// why: the token has been given back through another reference.

public class TokenResetByAlias {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S();
        s.next = s;
        when (!s.busy) s.busy = true;
        atomic s.next.busy = false;
        finish {
            async { when (!s.busy) s.busy = true; s.x++; atomic s.busy = false; } //~
            s.x++; //~
        }
    }
}
