// Subclasses use the protected members of library classes.
// output: true 9
import x10.util.Option;
import x10.util.OptionsParser;
public class OptionsParserSubclass extends OptionsParser {
    def this(words:Rail[String]) { super(words, new Rail[Option](0), [Option("n", "count", "how many")]); }
    def preset(key:String, value:String):Boolean {
        properties.put(key, [value as String]);
        return keyMap.containsKey(key);
    }
    public static def main(args:Rail[String]) {
        val p = new OptionsParserSubclass(new Rail[String](0));
        Console.OUT.println(p.preset("-n", "9") + " " + p("-n", 1));
    }
}
