// expect: data-race
// gives: finding
// why: The complement of a small unsigned number is large, so both activities write.
import x10.util.*; import x10.util.concurrent.*;
public class UnsignedNot {
    public static def main(args:Rail[String]) {
        var x:Long = 0;
        finish for (i in 0..1) async { if (~(i as UInt) > 5un) x++; } //~
    }
}
