// The guards of the inner loop move out of the outer one, whose copy then holds no check at all.
public class Nests {
    @x10.compiler.NoInline static def subject(a:Rail[Double], rows:Long, width:Long, stride:Long) {
        for (var start:Long = 0; start < rows; start += stride) {
            for (k in 0..width) a(start + k) *= 2.0;
        }
    }
    public static def main(args:Rail[String]) { subject(new Rail[Double](9), 6, args.size, 3); }
}
