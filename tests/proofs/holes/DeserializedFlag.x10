// expect: deadlock
// gives: no-proof
import x10.io.*;

public class DeserializedFlag {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val z = new Serializer(); z.writeAny(s); val t = new Deserializer(z.toRail()).readAny() as S;
        finish { async when (s.a) {} atomic t.a = true; }
    }
}
