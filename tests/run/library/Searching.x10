// The quick paths of strings and characters, against plain loops.
import x10.util.StringBuilder;

public class Searching {
    static def slowFind(text:String, part:String, from:Int):Int {
        next: for (start in Math.min(Math.max(from, 0n), text.length())..(text.length() - part.length())) {
            for (i in 0n..(part.length() - 1n)) if (text(start + i) != part(i)) continue next;
            return start;
        }
        return -1n;
    }

    static def slowSplit(text:String, separator:String):String {
        var joined:String = "";
        for (var start:Int = 0n; start < text.length(); ) {
            val found = separator.length() == 0n ? start + 1n : slowFind(text, separator, start);
            val end = found < 0n ? text.length() : found;
            joined += "<" + text.substring(start, end) + ">";
            start = end + separator.length();
        }
        return joined;
    }

    static def parsed(action:()=>Any):String {
        try {
            return " " + action();
        } catch (e:NumberFormatException) {
            return " no";
        }
    }

    public static def main(args:Rail[String]) {
        val random = new x10.util.Random(5);
        val letters = "aab,\u0161\u8061";
        val word = (length:Long) => new String(new Rail[Char](length, (i:Long) => letters(random.nextInt(6n))));
        var faults:Long = 0;
        for (round in 0..299) {
            val text = word(round % 23);
            val part = word(round % 3);
            val from = random.nextInt(26n) - 2n;
            if (text.indexOf(part, from) != slowFind(text, part, from)) faults++;
            if (part.length() == 1n && text.indexOf(part(0n), from) != slowFind(text, part, from)) faults++;
            var joined:String = "";
            for (piece in text.split(part)) joined += "<" + piece + ">";
            if (!joined.equals(slowSplit(text, part))) faults++;
            var hash:Int = 0n;
            for (c in text.chars()) hash = 31n * hash + c.ord();
            if (hash != text.hashCode() || !new String(text).equals(new String(text.chars()))) faults++;
            for (i in 0n..(text.length() - 1n)) {
                if (text.equals(text.substring(0n, i) + "z" + text.substring(i + 1n))) faults++;
            }
        }
        Console.OUT.println(faults + " faults");

        val digits = new StringBuilder();
        for (value in [0, 9, 10, -10, 99999, Long.MAX_VALUE, Long.MIN_VALUE]) digits.add(value).add(' ');
        Console.OUT.println(digits.add(Int.MIN_VALUE));
        var results:String = "";
        for (text in ["0", "-0", "+7", "", "-", "+-1", "1 ", "\u0131", "-9223372036854775808", "9223372036854775808",
                "18446744073709551615", "18446744073709551616", "-128", "-129"]) {
            results += parsed(() => Long.parse(text)) + parsed(() => ULong.parse(text)) + parsed(() => Byte.parse(text));
        }
        Console.OUT.println(results + parsed(() => Int.parse("-fF", 16n)) + parsed(() => Double.parse(" 2.5e1d")));

        val kinds = new Rail[Long](6);
        for (code in 0n..255n) {
            val c = Char.chr(code);
            val marks = [c.isLetter(), c.isLowerCase(), c.isUpperCase(), c.isWhitespace()];
            for (i in 0..3) if (marks(i)) kinds(i) += code * code;
            kinds(4) += code * c.toLowerCase().ord();
            kinds(5) += code * c.toUpperCase().ord();
        }
        Console.OUT.println(kinds);
    }
}
