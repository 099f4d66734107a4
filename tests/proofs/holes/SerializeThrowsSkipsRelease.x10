// expect: deadlock
// gives: no-proof
import x10.util.concurrent.*;
import x10.io.*;

public class SerializeThrowsSkipsRelease {
    static class O implements CustomSerialization { def this() {} def this(d:Deserializer) {} public def serialize(s:Serializer) { throw new Exception("no"); } }
    public static def main(args:Rail[String]) {
        val d = new Latch(); val o = new O();
        finish { async { at (here) Console.OUT.println(o); d.release(); } d.await(); }
    }
}
