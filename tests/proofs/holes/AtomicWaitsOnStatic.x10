// expect: deadlock
// gives: no-proof

public class AtomicWaitsOnStatic {
    static val v = make();
    static def make():Long { atomic { return 1; } }
    public static def main(args:Rail[String]) {
        finish { async Console.OUT.println(v); async atomic Console.OUT.println(v); }
    }
}
