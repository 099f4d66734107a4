// output: 6
import x10.util.concurrent.Lock;
public class Leak {
    val lock = new Lock();
    var stock:Long = 10;
    def take(n:Long):Boolean {
        lock.lock();
        if (n == 2) return false;
        stock -= n;
        lock.unlock();
        return true;
    }
    public static def main(args:Rail[String]) {
        val l = new Leak();
        finish for (i in 1..3) async l.take(i);
        Console.OUT.println(l.stock);
    }
}
