// output: 4
public class MatMul {
    public static def main(args:Rail[String]) {
        val n = 4;
        val a = new Rail[Long](n * n, 1);
        val c = new Rail[Long](n * n);
        var sum:Long = 0;
        finish for (i in 0..(n - 1)) async {
            for (j in 0..(n - 1)) {
                sum = 0;
                for (k in 0..(n - 1)) sum += a(i * n + k) * a(k * n + j);
                c(i * n + j) = sum;
            }
        }
        Console.OUT.println(c(5));
    }
}
