// flags: --allow race
// Clean: jobs are added to the awaited list.
import x10.util.ArrayList;

public class QueueUnderWhenFixed {
    public static def main(args:Rail[String]) {
        val jobs = new ArrayList[Long](), spare = new ArrayList[Long]();
        async for (i in 1..10) atomic jobs.add(i);
        when (!jobs.isEmpty()) Console.OUT.println(jobs.removeFirst());
    }
}
