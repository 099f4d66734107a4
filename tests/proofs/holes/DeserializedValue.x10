// expect: data-race
// gives: no-proof
import x10.io.*;

public class DeserializedValue {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val a = new Rail[Long](2); s.n = 0; val z = new Serializer(); z.writeAny(s); s.n = 1; val t = new Deserializer(z.toRail()).readAny() as S;
        finish { async a(t.n) = 1; a(0) = 2; }
    }
}
