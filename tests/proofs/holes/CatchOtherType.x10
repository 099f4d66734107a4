// expect: clean
// gives: no-error
public class CatchOtherType {
    static class Box { var v:Long; }
    static class X extends Exception {} static def f(n:Long) { try { if (n > 3) throw new Exception(); } catch (e:X) { } }
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0)); val b = new Box();
        f(n); if (n > 3) finish { async b.v = 1; b.v = 2; }
    }
}
