// expect: data-race
// gives: finding
// why: the ways out of a cleanup that is traced once for all of them are all kept.

public class RaceAfterDeepCleanup {
    static class S { var x:Long; }
    static def nest(s:S, n:Long):Long {
        try { if (n == 5) return 0; } finally { try { if (n == 4) return 0; } finally {
            try { if (n == 3) return 1; if (n == 0) return 2; } finally { if (n == 6) return 3; }
        } }
        return 0;
    }

    public static def main(args:Rail[String]) {
        val s = new S();
        finish for (0..1) async if (nest(s, args.size) == 2) s.x++; //~
    }
}
