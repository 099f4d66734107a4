// flags: --allow race
// Faulty: the base case of a deep recursion changes place.
import x10.util.concurrent.Lock;

public class DeepInRecursion {
    static def descend(guard:Lock, n:Long):void {
        if (n > 0) {
            descend(guard, n - 1);
        } else {
            at (here) Console.OUT.println("bottom");
        }
    }

    public static def main(args:Rail[String]) {
        atomic descend(new Lock(), 1000);
    }
}
