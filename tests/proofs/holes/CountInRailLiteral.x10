// expect: data-race
// gives: finding
// why: The count starts at 2, so it reaches 3 after one arrival of three; the analysis starts it at the last element.

public class CountInRailLiteral {
    public static def main(args:Rail[String]) {
        val counts = [2, 0];
        val parts = new Rail[Long](3);
        finish {
            for (i in 0..2) async {
                parts(i) = i; //~
                atomic counts(0)++;
            }
            when (counts(0) >= 3) {}
            Console.OUT.println(parts(0) + parts(1) + parts(2)); //~
        }
    }
}
