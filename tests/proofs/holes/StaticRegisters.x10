// expect: data-race
// gives: finding
// why: Two initialisers that add to one registry run in parallel, each in its first reader.
import x10.util.ArrayList;

public class StaticRegisters {
    static val registry = new ArrayList[String]();
    static def register(name:String):Long { registry.add(name); return registry.size(); } //~
    static val CSV = register("csv");
    static val XML = register("xml");
    public static def main(args:Rail[String]) {
        finish {
            async Console.OUT.println(CSV);
            async Console.OUT.println(XML);
        }
    }
}
