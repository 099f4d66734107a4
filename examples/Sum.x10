/** A data race, for `xten check` to find: every activity updates `total`. */
public class Sum {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](1000, (i:Long) => i);
        var total:Long = 0;
        finish for (i in 0..(a.size - 1))
            async total += a(i);
        Console.OUT.println(total);
    }
}
