// status: 1
// env: XTEN_HEAP=8M
// stderr: error: out of memory
// stderr: in a heap of 8 MiB
public class Hoarder {
    static class Link(load:Rail[Long], next:Link) {}

    public static def main(args:Rail[String]) {
        var list:Link = null;
        while (list == null || list.load.size > 0) list = new Link(new Rail[Long](10000), list);
    }
}
