// expect: data-race
// gives: no-proof
// why: each iteration decodes the bytes of the first, so all write a(0).
public class DeserializedFromOtherIteration {
    static class K(k:Long) {}
    public static def main(args:Rail[String]) {
        val n = Long.parse(args(0));
        var bytes:Rail[Byte] = null; val a = new Rail[Long](n+1);
        finish for (i in 0..n) { val s = new x10.io.Serializer(); s.writeAny(new K(i)); if (i == 0) bytes = s.toRail(); val k = new x10.io.Deserializer(bytes).readAny() as K; async a(k.k) = 1; }
    }
}
