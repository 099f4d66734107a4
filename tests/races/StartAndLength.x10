// Recursion over a start and a length.

public class StartAndLength {
    static def fill(a:Rail[Long], start:Long, length:Long) {
        if (length <= 2) {
            for (i in 0..(length - 1)) a(start + i) = i; //~ race
            return;
        }
        val half = length / 2;
        finish {
            async fill(a, start, half); //~ racy: async fill(a, start, half + 1);
            async fill(a, start + half, length - half);
        }
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        fill(new Rail[Long](n), 0, n);
    }
}
