// No `finish` waits for an uncounted activity.
import x10.compiler.Uncounted;

public class UncountedEscapes {
    public static def main(args:Rail[String]) {
        val cell = new Cell[Long](0);
        finish async cell() = 1; //~ racy: finish @Uncounted async cell() = 1;
        Console.OUT.println(cell()); //~ race
    }
}
