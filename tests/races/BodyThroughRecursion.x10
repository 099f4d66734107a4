// A closure is passed down a recursion.

public class BodyThroughRecursion {
    static def split(lo:Long, hi:Long, body:(Long)=>void):void {
        if (lo == hi) body(lo);
        else if (lo < hi) finish {
            async split(lo, (lo + hi) / 2, body);
            split((lo + hi) / 2 + 1, hi, body);
        }
    }

    public static def main(args:Rail[String]) {
        val a = new Rail[Long](16);
        split(0, 15, (i:Long) => { a(i) = i; }); //~ racy: split(0, 15, (i:Long) => { a(0) += i; });
    }
}
