// Both arms store an element, so conditional moves replace the branch. A failed check still names its own line.
public class Arms {
    @x10.compiler.NoInline static def subject(a:Rail[Long], to:Rail[Long], middle:Long):Long {
        var i:Long = 0;
        var j:Long = middle;
        var k:Long = 0;
        while (k != middle) {
            if (a(i) <= a(j)) to(k++) = a(i++);
            else to(k++) = a(j++);
        }
        return j;
    }
    public static def main(args:Rail[String]) { subject(new Rail[Long](9), new Rail[Long](9), args.size); }
}
