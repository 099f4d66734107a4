import x10.util.StringBuilder;

public class Text {
    static def show(value:Any) { Console.OUT.println(value); }

    static def attempt(body:()=>Any) {
        try {
            show(body());
        } catch (e:Exception) {
            show(e);
        }
    }

    public static def main(args:Rail[String]) {
        val s = "  Grüße, Wörld  ".trim();
        show(s.length() + " " + s.bytes().size + " " + s.toUpperCase() + " " + new String(s.bytes()));
        show(s.indexOf('ö') + " " + s.indexOf("ld") + " " + s.lastIndexOf('r') + " " + s.indexOf("x") + " " + s.endsWith("ld"));
        show("a,,b,".split(",") + " " + "abc".split("") + " " + "".split(",").size);
        show("hello".hashCode() + " " + "a".compareTo("c") + " " + ("ab" < "b") + " " + "Ab".equalsIgnoreCase("aB"));
        attempt(() => s.substring(3n, 2n));
        attempt(() => s(12n));
        show(new StringBuilder().add("x").add(1).add(2.5).add('c').add(true).insert(1n, "--").result());

        show(Long.MIN_VALUE + " " + ULong.MAX_VALUE + " " + (-23y).toHexString() + " " + 255n.toString(2n));
        show(Long.parse("-9223372036854775808") + " " + Int.parse("ff", 16n) + " " + Double.parse(" 1e3d "));
        attempt(() => Int.parse("2147483648"));
        attempt(() => UByte.parse("-1"));
        attempt(() => Double.parse("inf"));
        show(1.0e7 + " " + 0.00085 + " " + 0.1f + " " + (0.1 + 0.2) + " " + (-1.0 / 0.0) + " " + 3.0.toHexString());
        show(40n.highestOneBit() + " " + 40.lowestOneBit() + " " + 1n.rotateRight(1n) + " " + 1y.reverse() + " " + 0.highestOneBit());
        show(Math.round(-2.5) + " " + Math.max(-0.0, 0.0) + " " + Math.min(1.0, Double.NaN) + " " + Math.nextPowerOf2(17));
        show('a'.toUpperCase() + " " + 'é'.isLetter() + " " + '\t'.isWhitespace() + " " + Char.chr(65n).ord());
        show(Complex(1.0, 2.0) * Complex.I / Complex(0.0, 2.0) + " " + Math.sqrt(Complex(-4.0, 0.0)));

        Console.OUT.printf("%5d|%-5s|%05.1f|%e|%x|%c\n", 42, "ab", 2.25, 12345.678, -1n, 'z');
        Console.OUT.printf("%8ld|%,d|%b|%2$s|100%%%n", 7, 1234567, null);
        attempt(() => String.format("%d", [1.5 as Any]));
        attempt(() => String.format("%d %d", [1 as Any]));
    }
}
