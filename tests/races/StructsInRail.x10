// A rail of structs is written element by element.

public class StructsInRail {
    static struct Sample(x:Double, weight:Long) {}

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val samples = new Rail[Sample](n);
        finish for (i in 0..(n - 1)) async samples(i) = Sample(i * 0.5, i); //~ racy: finish for (i in 0..(n - 1)) async samples(i / 2) = Sample(0.5, i);
    }
}
