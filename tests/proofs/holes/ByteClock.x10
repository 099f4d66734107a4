// expect: clock-misuse
// gives: finding
// why: A negative Byte is a large UByte, so the clock is dropped before the advance.
import x10.util.*; import x10.util.concurrent.*;
public class ByteClock {
    public static def main(args:Rail[String]) {
        val b = (-1 - args.size % 2) as Byte;
        val c = Clock.make();
        if (b < 0y && ((b as UByte) as Long) > 100) c.drop();
        c.advance(); //~
    }
}
