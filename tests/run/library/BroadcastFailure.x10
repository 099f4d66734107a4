// A closure that cannot be copied throws by itself. What the copies throw is collected.
// places: 2
// output: not copied
// output: 2 thrown

import x10.io.CustomSerialization;
import x10.io.Deserializer;
import x10.io.Serializer;

public class BroadcastFailure {
    static class Fixed implements CustomSerialization {
        def this() {}
        public def this(reader:Deserializer) {}
        public def serialize(writer:Serializer) { throw new IllegalStateException("not copied"); }
    }

    public static def main(args:Rail[String]) {
        val fixed = new Fixed();
        try {
            Place.places().broadcastFlat(() => { Console.OUT.println(fixed); });
        } catch (e:IllegalStateException) {
            Console.OUT.println(e.getMessage());
        }
        try {
            Place.places().broadcastFlat(() => { if (args.size == 0) throw new IllegalStateException(); });
        } catch (e:MultipleExceptions) {
            Console.OUT.println(e.exceptions.size + " thrown");
        }
    }
}
