// expect: data-race
// gives: no-proof
import x10.io.*;

public class ThrownCopyHook {
    static val c = new Cell[Long](0);
    static class E extends Exception implements CustomSerialization { def this() {} def this(d:Deserializer) { c()++; } public def serialize(z:Serializer) { } }
    public static def main(args:Rail[String]) {
        finish { async c()++; try { at (here) throw new E(); } catch (e:E) { } }
    }
}
