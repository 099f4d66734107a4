// The last arrival lets the reader through.

public class CountDown {
    public static def main(args:Rail[String]) {
        val workers = args.size > 1 ? Long.parse(args(1)) : 3;
        val results = new Rail[Long](workers);
        var arrived:Long = 0;
        finish {
            for (w in 0..(workers - 1)) async {
                results(w) = w * w; //~ race
                atomic arrived++;
            }
            when (arrived == workers) {} //~ racy: when (arrived >= workers - 1) {}
            for (result in results) Console.OUT.println(result);
        }
    }
}
