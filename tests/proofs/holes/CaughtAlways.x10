// expect: clean
// gives: no-error
public class CaughtAlways {
    static class Box { var v:Long; }
    static class X extends Exception { }
    public static def main(args:Rail[String]) {
        val b = new Box(); 
        var caught:Boolean = false;
        try { finish async throw new X(); } catch (e:MultipleExceptions) { caught = true; }
        val z = caught;
        finish { async b.v = 1; if (!z) b.v = 2; }
    }
}
