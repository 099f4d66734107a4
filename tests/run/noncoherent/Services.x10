// What the runtime reads and makes for a program: long strings, strings of rails, boxes, and what `at` copies.
// env: XTEN_CACHE=2K

public class Services {
    static struct Empty {}
    static struct Holder(small:Byte, real:Double, inner:Any) {}

    static def search(text:String, separator:String):void {
        var forth:Long = 0;
        for (var index:Int = text.indexOf(separator); index >= 0n; index = text.indexOf(separator, index + 1n)) forth += index;
        var back:Long = 0;
        for (var index:Int = text.lastIndexOf(separator); index > 0n; index = text.lastIndexOf(separator, index - 1n)) back += index;
        val mark = separator.charAt(0n);
        var units:Long = 0;
        for (var index:Int = text.indexOf(mark); index >= 0n; index = text.indexOf(mark, index + 1n)) units += index;
        Console.OUT.println(forth + " " + back + " " + units + " " + text.indexOf("absent") + " " + text.lastIndexOf("absent"));
        val longer = text + "!";
        Console.OUT.println(text.hashCode() + " " + text.compareTo(longer) + " " + longer.substring(0n, text.length()).equals(text)
            + " " + longer.endsWith("a!") + " " + text.compareTo("ab") + " " + text.split(separator).size);
    }

    public static def main(args:Rail[String]) {
        for (mark in [';', '\u20ac']) {
            val letters = new Rail[Char](6000, (i:Long) => i * i % 1009 == 4 ? mark : i * i % 1009 == 9 ? 'b' : 'a');
            finish async {
                // These are in the write buffer as the string is made.
                letters(5000) = mark;
                letters(5001) = 'b';
                val text = new String(letters);
                finish async search(text, mark + "b");
                Console.OUT.println(new String(letters, 4998, 5).equals("aa" + mark + "ba"));
            }
        }
        val boxes = new Rail[Any](5);
        finish for (i in boxes.range()) async boxes(i) = Holder(1y, 2.5, Holder((i / 2) as Byte, i == 4 ? Double.NaN : 0.0, Empty()));
        Console.OUT.println((boxes(0) == boxes(1)) + " " + (boxes(1) == boxes(2)) + " " + (boxes(4) == boxes(4)));
        val shorts = new Rail[Short](3, (i:Long) => (i + 1) as Short);
        val longs = new Rail[Long](2000, (i:Long) => i * i);
        at (here) finish async Console.OUT.println((boxes(2) == boxes(3)) + " " + shorts(2) + " " + longs(1999));
    }
}
