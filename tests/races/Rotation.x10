// A shift round a ring is a permutation.

public class Rotation {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val from = new Rail[Long](n, (i:Long) => i);
        val to = new Rail[Long](n);
        finish for (i in 0..(n - 1)) async to((i + 1) % n) = from(i); //~ racy: finish for (i in 0..(n - 1)) async to(2 * i % n) = from(i);
    }
}
