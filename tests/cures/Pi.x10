// output: 400
import x10.util.Random;
public class Pi {
    public static def main(args:Rail[String]) {
        val r = new Random(1);
        var hits:Long = 0;
        finish for (w in 1..4) async {
            for (k in 1..100) {
                val x = r.nextDouble();
                if (x < 2.0) hits++;
            }
        }
        Console.OUT.println(hits);
    }
}
