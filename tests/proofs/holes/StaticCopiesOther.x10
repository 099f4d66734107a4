// expect: data-race
// gives: no-proof
// why: the initialiser's `at` copies a rail that another activity writes.

public class StaticCopiesOther {
    static val data = new Rail[Long](1);
    static val first = copyOf(data).size;
    static def copyOf(r:Rail[Long]) = at (here) r;

    public static def main(args:Rail[String]) {
        finish { async data(0) = args.size; Console.OUT.println(first); }
    }
}
