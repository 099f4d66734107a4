// expect: data-race
// gives: no-proof
// with: model-checking
public class ClosureEq {
    static class Box { var v:Long; }
    static def f() = () => 1;
    public static def main(args:Rail[String]) {
        val b = new Box(); 
        val x = f(), y = f();
        finish {
            async b.v = 1; //~
            if (x == y) b.v = 2; //~
        }
    }
}
