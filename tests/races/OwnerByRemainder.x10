// Every worker scans all, and writes what it owns.

public class OwnerByRemainder {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Long](n);
        finish for (w in 0..(workers - 1)) async for (i in 0..(n - 1)) {
            if (i % workers == w) a(i) = i * i; //~ racy: if (i % workers <= w) a(i) = i * i;
        }
    }
}
