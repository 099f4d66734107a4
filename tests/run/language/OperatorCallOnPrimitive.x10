// The operators of numbers are methods, and can be called by name.
// output: 1.5 7 true
public class OperatorCallOnPrimitive {
    public static def main(args:Rail[String]) {
        val d = 5.5;
        val n = 3;
        Console.OUT.println(d.operator%(2.0) + " " + n.operator+(4) + " " + n.operator<(4));
    }
}
