// output: 5.0
// output: 0.6 0.8
import x10.compiler.*;

@NativeCPPInclude("vectors.h")
@NativeCPPCompilationUnit("vectors.cc")
public class Norm {
    @Native("c++", "hypot(#x, #y)")
    static native def length(x:Double, y:Double):Double;

    @Native("c++", "divide((#v)->raw, (#v)->FMGL(size), #by)")
    static native def divide[T](v:Rail[T], by:T):void;

    public static def main(args:Rail[String]) {
        val v = [3.0, 4.0];
        val norm = length(v(0), v(1));
        divide(v, norm);
        Console.OUT.println(norm + "\n" + v(0) + " " + v(1));
    }
}
