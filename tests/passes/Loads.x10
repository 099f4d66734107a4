// A load is reused up to the synchronization, and not after it.
public class Loads {
    var count:Long;
    @x10.compiler.NoInline def subject():Long {
        val before = count + count;
        atomic {}
        return before + count;
    }
    public static def main(args:Rail[String]) { Console.OUT.println(new Loads().subject()); }
}
