// The parts are added up after the `finish`.

public class PartialSums {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val parts = new Rail[Long](workers);
        var sum:Long = 0;
        finish {
            for (w in 0..(workers - 1)) async for (i in 1..n) parts(w) += i; //~ race
            sum = 0; //~ racy: for (part in parts) sum += part;
        }
        for (part in parts) sum += part;
    }
}
