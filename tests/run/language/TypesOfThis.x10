// `this.T` is a type parameter or a member type, and a type definition comes with the classes of its package.
// output: 4 1.5 2.0
import units.Length;

public class TypesOfThis[T] {
    static type Ratio = Double;
    val size = 1;
    def this() {}
    def this(corner:(Point(this.size))=>Long) {}
    def same(value:this.T):this.T = value;
    def half(n:Long):this.Ratio = n / 2.0;

    public static def main(args:Rail[String]) {
        val types = new TypesOfThis[Long]();
        Console.OUT.println(types.same(4) + " " + types.half(3) + " " + (2 * Length.one()) as Metres);
    }
}
