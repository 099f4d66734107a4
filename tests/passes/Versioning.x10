// Guards choose a copy of the loop with no checks and no invariant loads.
public class Versioning {
    var scale:Double;
    @x10.compiler.NoInline def subject(a:Rail[Double], lo:Long, hi:Long) {
        for (i in lo..hi) a(i) = scale * a(i + 1);
    }
    public static def main(args:Rail[String]) { new Versioning().subject(new Rail[Double](9), 0, args.size); }
}
