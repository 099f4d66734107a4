// output: a
// output: a
// output: b
// output: b
public class PlainAsync {
    public static def main(args:Rail[String]) {
        val c = Clock.make();
        finish for (i in 1..2) async {
            Console.OUT.println("a");
            c.advance();
            Console.OUT.println("b");
        }
    }
}
