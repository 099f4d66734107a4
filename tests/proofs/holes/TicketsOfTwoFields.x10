// expect: data-race
// gives: finding
// why: two fields of one object are two dispensers.

public class TicketsOfTwoFields {
    static class S { var x:Long; var y:Long; }

    public static def main(args:Rail[String]) {
        val s = new S(), r = new Rail[Long](args.size + 2);
        finish for (1..2) {
            async { val t:Long; atomic t = s.x++; r(t) = 1; } //~
            async { val t:Long; atomic t = s.y++; r(t) = 2; } //~
        }
    }
}
