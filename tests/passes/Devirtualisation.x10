// Only one class that implements the interface is ever made.
public class Devirtualisation {
    static interface Shape { def area():Long; }
    static class Square(side:Long) implements Shape { public def area():Long = side * side; }
    static class Circle(radius:Long) implements Shape { public def area():Long = 3 * radius * radius; }
    @x10.compiler.NoInline static def subject(shape:Shape):Long = shape.area();
    public static def main(args:Rail[String]) { Console.OUT.println(subject(new Square(args.size))); }
}
