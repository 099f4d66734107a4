// The loop stops before it reaches the parent's element.

public class LoopEndsEarly {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](8);
        finish {
            for (i in 0..7) {
                if (i >= 2) break; //~ racy: if (i >= 6) break;
                async a(i) = i; //~ race
            }
            a(5) = 0;
        }
    }
}
