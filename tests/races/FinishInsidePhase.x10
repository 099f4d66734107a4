// A clocked activity waits for its helpers before it advances.

public class FinishInsidePhase {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val a = new Rail[Long](n);
        clocked finish {
            clocked async {
                finish for (i in 0..(n - 1)) async a(i) = i; //~ racy: for (i in 0..(n - 1)) async a(i) = i;
                Clock.advanceAll();
            }
            clocked async {
                Clock.advanceAll();
                Console.OUT.println(a(0)); //~ race
            }
        }
    }
}
