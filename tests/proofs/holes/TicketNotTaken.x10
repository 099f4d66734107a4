// expect: data-race
// gives: finding
// why: the exception skips the step of the dispenser.

public class TicketNotTaken {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static def take(s:S, n:Long):Long {
        atomic {
            val t = s.x;
            try { if (n == 0) throw new Exception(); s.x = t + 1; } catch (Exception) {}
            return t;
        }
    }

    public static def main(args:Rail[String]) {
        val s = new S(), r = new Rail[Long](2), n = args.size;
        finish for (1..2) async {
            val t = take(s, n);
            r(t) = 1; //~
        }
    }
}
