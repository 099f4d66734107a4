// expect: clean
// gives: proof
// why: No index is above ULong.MAX_VALUE, so nothing is written.
// output: 0

public class AboveULongMax {
    public static def main(args:Rail[String]) {
        var overflows:Long = 0;
        finish for (i in 0..3) async if ((i as ULong) > ULong.MAX_VALUE - 1ul) overflows++;
        Console.OUT.println(overflows);
    }
}
