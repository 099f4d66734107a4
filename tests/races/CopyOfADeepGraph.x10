public class CopyOfADeepGraph {
    static class Link(next:Link, data:Rail[Long]) {}
    static def deep(data:Rail[Long]) = new Link(new Link(new Link(new Link(new Link(null, data), null), null), null), null);
    static def fresh() = new Rail[Long](1);
    public static def main(args:Rail[String]) {
        val sent = fresh(), kept = fresh(), graph = deep(sent);
        async kept(0) = 1; //~ racy: async sent(0) = 1;
        at (here) Console.OUT.println(graph.data == null);
    }
}
