// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;
import x10.io.*;

public class UnserializableSkipsRelease {
    static class O implements Unserializable { }
    public static def main(args:Rail[String]) {
        val d = new Latch(); val o = new O();
        finish { async { at (here) Console.OUT.println(o); d.release(); } d.await(); }
    }
}
