// expect: data-race
// gives: finding
// why: with no arguments the child never sets the flag.

public class ChildThrowsBeforeStore {
    static class S { var x:Long; var busy:Boolean; var next:S; }

    public static def main(args:Rail[String]) {
        val s = new S(), n = args.size;
        finish {
            async { if (n == 0) throw new Exception(); s.busy = true; }
            if (n == 0 && !s.busy) {
                async s.x = 1; //~
                s.x = 2; //~
            }
        }
    }
}
