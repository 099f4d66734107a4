// A static nested class applies its own field, which is named like an instance method of the outer class.
// output: 7
public class NestedField {
    def max(i:Long):Long = -1;
    static class Cursor {
        val max:Rail[Long] = [7];
        def last():Long = max(0);
    }
    public static def main(args:Rail[String]) { Console.OUT.println(new Cursor().last()); }
}
