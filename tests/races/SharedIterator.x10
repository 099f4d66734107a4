// An iterator is state too.
import x10.util.ArrayList;

public class SharedIterator {
    public static def main(args:Rail[String]) {
        val jobs = new ArrayList[Long]();
        for (i in 1..10) jobs.add(i);
        val cursor = jobs.iterator();
        finish for (1..2) async {
            val own = jobs.iterator(); //~ racy: val own = cursor;
            while (own.hasNext()) Console.OUT.println(own.next()); //~ race
        }
    }
}
