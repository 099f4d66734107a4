// The test of `negates` leaves the loop, and so does the read of a static that depends on nothing else.
public class Unswitching {
    static val TABLE = new Rail[Long](8, (i:Long) => i * i);

    @x10.compiler.NoInline static def subject(a:Rail[Long], negates:Boolean) {
        for (i in a.range()) {
            if (negates) a(i) = -a(i);
            a(i) += TABLE(7);
        }
    }

    public static def main(args:Rail[String]) { subject(new Rail[Long](3), args.size > 0); }
}
