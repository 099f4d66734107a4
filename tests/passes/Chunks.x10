// A loop of activities that never wait is run as a bounded number of them.
public class Chunks {
    @x10.compiler.NoInline static def subject(n:Long) {
        val a = new Rail[Long](n);
        finish for (i in 0..(n - 1)) async a(i) = i;
    }
    public static def main(args:Rail[String]) { subject(args.size); }
}
