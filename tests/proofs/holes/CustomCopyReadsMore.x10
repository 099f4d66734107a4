// expect: data-race
// gives: finding
// why: The custom serialization reads a transient field that another activity writes.
// places: 2
import x10.io.CustomSerialization;
import x10.io.Deserializer;
import x10.io.Serializer;

public class CustomCopyReadsMore {
    static class Job implements CustomSerialization {
        transient var progress:Long = 0;
        def this() {}
        public def this(d:Deserializer) { progress = d.readAny() as Long; }
        public def serialize(s:Serializer) { s.writeAny(progress); } //~
    }
    public static def main(args:Rail[String]) {
        val job = new Job();
        finish {
            async job.progress = 1; //~
            at (Place(1)) Console.OUT.println(job.progress);
        }
    }
}
