// expect: clean
// gives: proof
// why: tracing each cleanup once for each way into it would take 3^20 steps.
import x10.util.concurrent.Lock;

public class NestedFinallys {
    static class S { var x:Long; }

    static def step(lock:Lock, s:S):Boolean { lock.lock(); try { return s.x++ > 3; } finally { lock.unlock(); } }

    static def nest(lock:Lock, s:S) {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        try { if (step(lock, s)) return; } finally { try { if (step(lock, s)) return; } finally {
        }}}}}}}}}}}}}}}}}}}}
    }

    public static def main(args:Rail[String]) {
        val s = new S(), lock = new Lock();
        finish for (0..args.size) async nest(lock, s);
    }
}
