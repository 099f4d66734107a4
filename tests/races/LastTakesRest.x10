// The last worker also takes what the division leaves over.

public class LastTakesRest {
    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val a = new Rail[Long](n);
        val chunk = n / workers;
        finish for (w in 0..(workers - 1)) async {
            val end = w == workers - 1 ? n : (w + 1) * chunk; //~ racy: val end = w == 0 ? n : (w + 1) * chunk;
            for (i in (w * chunk)..(end - 1)) a(i) = i; //~ race
        }
    }
}
