// output: [3,3,3,3,3,3,3,3]
public class RoundsWithoutFinish {
    public static def main(args:Rail[String]) {
        val cells = new Rail[Long](8);
        for (round in 1..3) {
            for (k in cells.range()) async cells(k) = round;
        }
        Console.OUT.println(cells);
    }
}
