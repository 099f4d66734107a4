import x10.util.ArrayList;
public class RecycledFrames {
    static class Frame { val samples = new Rail[Long](4); }
    static class Channel {
        val items = new ArrayList[Frame]();
        def put(x:Frame) { atomic items.add(x); }
        def take():Frame { when (!items.isEmpty()) return items.removeFirst(); }
    }
    public static def main(args:Rail[String]) {
        val free = new Channel(), full = new Channel();
        for (1..2) free.put(new Frame());
        async for (t in 0..args.size) { val f = free.take(); f.samples(0) = t; full.put(f); } //~ race
        for (t in 0..args.size) {
            val f = full.take();
            Console.OUT.println(f.samples(0));
            free.put(f); //~ racy: free.put(f); free.put(f);
        }
    }
}
