// A counting semaphore with one permit is a lock.

public class OnePermit {
    public static def main(args:Rail[String]) {
        var permits:Long = 1; //~ racy: var permits:Long = 2;
        var total:Long = 0;
        finish for (w in 1..3) async {
            when (permits > 0) permits--;
            total += w; //~ race
            atomic permits++;
        }
    }
}
