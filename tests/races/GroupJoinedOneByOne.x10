public class GroupJoinedOneByOne {
    public static def main(args:Rail[String]) {
        val results = new Rail[Long](2 + args.size), pending = new Cell[Long](0);
        for (i in results.range()) {
            atomic pending.value++; //~ racy: if (i > 0) atomic pending.value++;
            async { results(i) = i; atomic pending.value--; } //~ race
        }
        when (pending.value == 0) {}
        Console.OUT.println(results(1));
    }
}
