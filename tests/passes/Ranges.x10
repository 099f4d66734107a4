// The while loop becomes a counted one, whose range proves the bounds check.
public class Ranges {
    @x10.compiler.NoInline static def subject(a:Rail[Long]):Long {
        val size = a.size;
        var sum:Long = 0;
        for (var i:Long = 0; i < size; i++) sum += a(i) + i / 2;
        return sum;
    }
    public static def main(args:Rail[String]) { Console.OUT.println(subject(new Rail[Long](args.size))); }
}
