// expect: data-race
// gives: finding
// why: The initialiser leaves an activity filling the table, and the reader does not wait for it.

public class StaticFilledInBackground {
    static val SQUARES = build();
    static def build():Rail[Long] {
        val table = new Rail[Long](4);
        for (i in 0..3) async table(i) = i * i; //~
        return table;
    }
    public static def main(args:Rail[String]) {
        Console.OUT.println(SQUARES(3)); //~
    }
}
