// One activity advances less often than the other.

public class UnevenAdvances {
    public static def main(args:Rail[String]) {
        var x:Long = 0;
        clocked finish {
            clocked async {
                for (1..3) Clock.advanceAll();
                x = 1; //~ race
            }
            clocked async {
                for (1..4) Clock.advanceAll(); //~ racy: for (1..3) Clock.advanceAll();
                Console.OUT.println(x);
            }
        }
    }
}
