// output: 10
public class Halves {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](10, 1);
        var left:Long = 0;
        var right:Long = 0;
        async { for (i in 0..4) left += a(i); }
        async { for (i in 5..9) right += a(i); }
        Console.OUT.println(left + right);
    }
}
