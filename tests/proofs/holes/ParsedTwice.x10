// expect: clean
// gives: proof
// why: Both tests parse the same argument, so just one of them holds.
// output: 1

public class ParsedTwice {
    static def level(args:Rail[String]):Long = args.size > 0 ? Long.parse(args(0)) : 0;
    public static def main(args:Rail[String]) {
        var total:Long = 0;
        finish {
            if (level(args) > 0) async total++;
            if (level(args) <= 0) total++;
        }
        Console.OUT.println(total);
    }
}
