// Iterating reads the set.
import x10.util.HashSet;

public class IterateWhileAdding {
    public static def main(args:Rail[String]) {
        val seen = new HashSet[Long]();
        finish {
            finish async seen.add(3); //~ racy: async seen.add(3);
            for (value in seen) Console.OUT.println(value); //~ race
        }
    }
}
