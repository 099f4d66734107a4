// expect: deadlock
// gives: no-proof
import x10.io.*;

public class CustomCopyFlag {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class O implements CustomSerialization { val s:S; def this(s:S) { this.s = s; } def this(d:Deserializer) { s = d.readAny() as S; } public def serialize(z:Serializer) { z.writeAny(s); } }
    public static def main(args:Rail[String]) {
        val s = new S();
        val o = new O(s);
        finish { async when (s.a) {} at (here) { atomic o.s.a = true; } }
    }
}
