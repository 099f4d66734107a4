// Different tasks behind one interface.
import x10.util.ArrayList;

public class RunnablesInList {
    static interface Job { def run():void; }

    static class Fill(target:Rail[Long]) implements Job {
        public def run():void { for (i in target.range()) target(i) = i; } //~ race
    }

    static class Total(source:Rail[Long]) implements Job {
        var sum:Long;
        public def run():void { for (value in source) sum += value; }
    }

    public static def main(args:Rail[String]) {
        val a = new Rail[Long](8);
        val b = new Rail[Long](8);
        val jobs = new ArrayList[Job]();
        jobs.add(new Fill(a));
        jobs.add(new Total(b)); //~ racy: jobs.add(new Total(a));
        finish for (job in jobs) async job.run();
    }
}
