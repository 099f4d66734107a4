public class GroupOfAwaitedTasks {
    static class Group {
        var pending:Long = 0;
        def add(n:Long) { atomic pending += n; }
        def join() { when (pending == 0) {} }
    }
    public static def main(args:Rail[String]) {
        val results = new Rail[Long](2 + args.size), group = new Group();
        group.add(results.size); //~ racy: group.add(results.size - 1);
        for (i in results.range()) async { results(i) = i; group.add(-1); } //~ race
        group.join();
        Console.OUT.println(results(1));
    }
}
