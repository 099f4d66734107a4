// expect: data-race
// gives: no-proof
import x10.util.concurrent.*;
import x10.io.*;

public class DeserializedLock {
    static class S { var x:Long; var y:Long; var n:Long; var a:Boolean; var b:Boolean; }
    static class K { val f = new AtomicBoolean(false); }
    public static def main(args:Rail[String]) {
        val s = new S();
        val k = new K(); val z = new Serializer(); z.writeAny(k); val t = new Deserializer(z.toRail()).readAny() as K; val q:S = s;
        finish { async { while (!k.f.compareAndSet(false, true)) {} s.x++; k.f.set(false); } async { while (!t.f.compareAndSet(false, true)) {} s.x++; t.f.set(false); } }
    }
}
