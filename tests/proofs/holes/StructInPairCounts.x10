// expect: data-race
// gives: finding
// why: the library's struct calls the `toString` of the user's, and is given no object.
import x10.util.Pair;

public class StructInPairCounts {
    static val calls = new Cell[Long](0);
    static struct Tag(n:Long) { public def toString():String { calls() = calls() + 1; return "tag"; } } //~

    public static def main(args:Rail[String]) {
        finish for (i in 0..args.size) async Console.OUT.println(Pair[Tag,Long](Tag(i), i).toString());
    }
}
