// expect: clean
// gives: proof
// why: The custom serialization sends only the id, so the copy does not read the counter.
// output: 7
// places: 2
import x10.io.CustomSerialization;
import x10.io.Deserializer;
import x10.io.Serializer;

public class CustomCopySkipsField {
    static class Job implements CustomSerialization {
        val id:Long;
        var progress:Long = 0;
        def this(id:Long) { this.id = id; }
        public def this(d:Deserializer) { id = d.readAny() as Long; }
        public def serialize(s:Serializer) { s.writeAny(id); }
    }
    public static def main(args:Rail[String]) {
        val job = new Job(7);
        finish {
            async job.progress = 1;
            at (Place(1)) Console.OUT.println(job.id);
        }
    }
}
