// output: 12 -1
// output: 7

/** A handler may assign a `val` whose assignment in the `try` was the last thing there. */
public class ValInHandler {
    val number:Long;

    def this(text:String) {
        try {
            number = Long.parse(text);
        } catch (NumberFormatException) {
            number = -1;
        }
    }

    public static def main(args:Rail[String]) {
        Console.OUT.println(new ValInHandler("12").number + " " + new ValInHandler("twelve").number);
        val size:Long;
        try { size = Long.parse(args(0)); } catch (Exception) { size = 7; }
        Console.OUT.println(size);
    }
}
