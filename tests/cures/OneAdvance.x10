// output: [0,3,6,11,18,25]
public class OneAdvance {
    public static def main(args:Rail[String]) {
        val n = 6;
        val u = new Rail[Long](n, (i:Long) => i * i);
        clocked finish for (i in 1..(n - 2)) clocked async {
            for (t in 1..3) {
                val next = (u(i - 1) + u(i + 1)) / 2;
                Clock.advanceAll();
                u(i) = next;
            }
        }
        Console.OUT.println(u);
    }
}
