// output: [0,3,6,12,19,27,38,49]
public class Jacobi {
    public static def main(args:Rail[String]) {
        val n = 8;
        val u = new Rail[Long](n, (i:Long) => i * i);
        val v = new Rail[Long](n);
        for (t in 1..3) {
            for (i in 1..(n - 2)) async v(i) = (u(i - 1) + u(i + 1)) / 2;
            for (i in 1..(n - 2)) async u(i) = v(i);
        }
        Console.OUT.println(u);
    }
}
