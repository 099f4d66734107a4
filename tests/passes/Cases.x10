// A call with few targets is inlined behind tests of the class.
public class Cases {
    static abstract class Shape { abstract def area():Double; }
    static class Square(side:Double) extends Shape { def area():Double = side * side; }
    static class Dot extends Shape { def area():Double = 0.0; }

    @x10.compiler.NoInline static def subject(shape:Shape):Double = shape.area();

    public static def main(args:Rail[String]) { subject(args.size > 0 ? new Square(2.0) as Shape : new Dot()); }
}
