// output: 11
import x10.util.concurrent.Lock;
public class HalfLocked {
    val lock = new Lock();
    var stock:Long = 10;
    def put() {
        lock.lock();
        stock += 2;
        lock.unlock();
    }
    def take() {
        stock -= 1;
    }
    public static def main(args:Rail[String]) {
        val l = new HalfLocked();
        finish { async l.put(); async l.take(); }
        Console.OUT.println(l.stock);
    }
}
