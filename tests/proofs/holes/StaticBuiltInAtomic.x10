// expect: blocking-in-atomic
// gives: finding
// why: The table is first read inside atomic, and its initialiser has a finish.

public class StaticBuiltInAtomic {
    static val TABLE = build();
    static def build():Rail[Long] {
        val t = new Rail[Long](2);
        finish for (i in 0..1) async t(i) = i; //~
        return t;
    }
    public static def main(args:Rail[String]) {
        var sum:Long = 0;
        atomic sum += TABLE(1); //~
    }
}
