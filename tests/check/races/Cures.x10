// Races on library objects, on a volatile field, through a copy and round a lock.
import x10.util.ArrayList;
import x10.util.concurrent.Lock;

public class Cures {
    static class Control { @x10.compiler.Volatile var stop:Boolean; var score:Long; }

    public static def main(args:Rail[String]) {
        val control = new Control();
        finish {
            async control.stop = true;
            Console.OUT.println(control.stop);
        }
        val list = new ArrayList[Long]();
        finish for (i in 1..3) async list.add(i);
        finish {
            async control.score = 2;
            at (here) Console.OUT.println(control.score);
        }
        val lock = new Lock();
        var count:Long = 0;
        finish {
            async {
                lock.lock();
                count++;
                lock.unlock();
            }
            async count--;
        }
    }
}
