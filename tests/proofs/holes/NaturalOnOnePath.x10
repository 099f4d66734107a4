// expect: clock-misuse
// gives: no-proof
// why: with no arguments n is -1, n / 2 is 0, and the dropped clock is advanced.

public class NaturalOnOnePath {
    public static def main(args:Rail[String]) {
        val n = args.size - 1; val c = Clock.make();
        if (n >= 0) Console.OUT.println(n >>> 1);
        if (n / 2 == 0 && n < 0) c.drop();
        c.advance();
    }
}
