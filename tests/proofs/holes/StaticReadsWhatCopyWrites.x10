// expect: data-race
// gives: no-proof
// why: only serialization code writes what the initialiser reads.
import x10.io.*;

public class StaticReadsWhatCopyWrites {
    static val copies = new Cell[Long](0);
    static val seen = copies();
    static class Noisy implements CustomSerialization {
        def this() {}
        def this(d:Deserializer) {}
        public def serialize(s:Serializer) { copies() = 1; }
    }

    public static def main(args:Rail[String]) {
        val n = new Noisy();
        finish { async at (here) n.toString(); Console.OUT.println(seen + args.size); }
    }
}
