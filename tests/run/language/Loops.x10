// output: 1 2 3 | 0.5 1.5 | a b | 2 3
// output: 00 01 10 11 | 00 10 20 | 7,8
// output: 3 6
import x10.util.ArrayList;

public class Loops {
    public static def main(Rail[String]) {
        var text:String = "";
        var last:Long = 3;
        for (i in 1..last) { text += i + " "; last = 0; }
        text += "|";
        for (x in [0.5, 1.5]) text += " " + x;
        val list = new ArrayList[String]();
        list.add("a");
        list.add("b");
        text += " |";
        for (s in list) text += " " + s;
        val range = 2n..3n;
        text += " |";
        for (i:Long in range) text += " " + i;
        Console.OUT.println(text);

        text = "";
        for ([i, j] in (0..2) * (0..1)) {
            if (i == 2) break;
            text += "" + i + j + " ";
        }
        text += "|";
        rows: for (i in 0..2) for (j in 0..2) {
            if (j == 1) continue rows;
            text += " " + i + j;
        }
        val [x, y] = Point.make(7, 8);
        Console.OUT.println(text + " | " + x + "," + y);

        val count:Long, total:Long;
        finish {
            async count = list.size() + 1;
            async total = at (here) 1 + 2 + 3;
        }
        Console.OUT.println(count + " " + total);
    }
}
