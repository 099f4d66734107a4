// flags: --allow race
// Faulty: jobs are added to another list.
import x10.util.ArrayList;

public class QueueUnderWhen {
    public static def main(args:Rail[String]) {
        val jobs = new ArrayList[Long](), spare = new ArrayList[Long]();
        async for (i in 1..10) atomic spare.add(i);
        when (!jobs.isEmpty()) Console.OUT.println(jobs.removeFirst());
    }
}
