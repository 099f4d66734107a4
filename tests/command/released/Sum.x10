public class Sum {
    public static def main(args: Rail[String]) {
        var total: Long = 0;
        finish for (i in 1..4)
            async total += i;
        Console.OUT.println(total);
    }
}
