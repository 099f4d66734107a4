// output: 0 faults
// places: 2
// Strings keep one byte for each character, or two, and are worked on 16 bytes at a time. Each operation is compared
// with a loop over the characters, at lengths around those steps and with wide characters in each place.

import x10.util.HashMap;
import x10.util.StringBuilder;

public class TextWidths {
    static val ALPHABET = ['a', ',', 'b', '\u0000', '\u00ff', 'Z', '\u0161', '\ud83d'];
    static val LENGTHS = [0, 1, 7, 8, 15, 16, 17, 32, 47, 240];

    var faults:Long = 0;

    def expect(holds:Boolean, what:String, chars:Rail[Char]):void {
        if (!holds && faults++ < 10) Console.OUT.println(what + " is wrong for " + chars.size + " characters " + chars);
    }

    /** Whether the text has just these characters, and is in every way like a string made of them. */
    static def spells(text:String, chars:Rail[Char], from:Long, to:Long):Boolean {
        var same:Boolean = text.length() == (to - from) as Int;
        var hash:Int = 0n;
        for (i in from..(to - 1)) {
            same = same && text.charAt((i - from) as Int) == chars(i);
            hash = 31n * hash + chars(i).ord();
        }
        val other = new String(chars, from, to - from);
        return same && text.equals(other) && other.equals(text) && text.compareTo(other) == 0n
            && text.hashCode() == hash && text.hashCode() == hash;
    }

    def exercise(chars:Rail[Char]):void {
        val size = chars.size;
        val text = new String(chars);
        expect(spells(text, chars, 0, size), "the constructor", chars);
        for (cut in [0, size / 3, size - size / 8]) {
            val head = text.substring(0n, cut as Int);
            val tail = text.substring(cut as Int);
            expect(spells(head, chars, 0, cut) && spells(tail, chars, cut, size), "substring", chars);
            expect(spells(head + tail, chars, 0, size), "+", chars);
            expect(spells(new StringBuilder().add(head).add(tail).result(), chars, 0, size), "add", chars);
            val rest = new StringBuilder();
            for (i in cut..(size - 1)) rest.add(chars(i));
            expect(spells(rest.insertString(0n, head).result(), chars, 0, size), "insert", chars);
            expect(text.startsWith(head) && text.endsWith(tail), "startsWith", chars);
            expect(text.indexOf(tail) <= cut && text.lastIndexOf(tail) == cut as Int, "indexOf a part", chars);
            expect(head.compareTo(text) == (cut - size) as Int, "compareTo", chars);
            expect(head.equals(text) == (cut == size), "equals", chars);
            for (c in ALPHABET) {
                var first:Long = -1;
                for (var i:Long = size - 1; i >= cut; i--) if (chars(i) == c) first = i;
                expect(text.indexOf(c, cut as Int) == first as Int, "indexOf", chars);
            }
            if (cut < size) {
                val changed = head + (chars(cut) + 1n) + text.substring((cut + 1) as Int);
                expect(!text.equals(changed) && text.compareTo(changed) == -1n, "a difference", chars);
            }
        }
        for (separator in [",", "\u0000", "\u0161", "a,"]) {
            val joined = new StringBuilder();
            for (piece in (text + separator).split(separator)) joined.add(piece).add(separator);
            expect(joined.result().equals(text + separator), "split", chars);
        }
        var sum:Int = 0n;
        for (i in 0n..(text.length() - 1n)) sum += text.charAt(i).ord();
        for (c in chars) sum -= c.ord();
        expect(sum == 0n, "a sum of the characters", chars);
        val any:Any = text;
        expect((any as String).length() == size as Int, "the length after a cast", chars);
        expect(spells(at (Place(1)) text, chars, 0, size), "at", chars);
    }

    public static def main(args:Rail[String]) {
        val test = new TextWidths();
        for (size in LENGTHS) {
            val narrow = (i:Long) => ALPHABET((i * i + size) % 11 % 6);
            test.exercise(new Rail[Char](size, narrow));
            for (wide in [0, size - 1]) {
                test.exercise(new Rail[Char](size, (i:Long) => i == wide ? ALPHABET(6 + size % 2) : narrow(i)));
            }
        }

        val none = new Rail[Char](0);
        for (var power:Long = 1; power < 100000000000; power *= 10) {
            for (number in [power - 1, power, -power, 1 - power]) {
                test.expect(Long.parse(new StringBuilder().add(number).result()) == number, "parsing " + number, none);
            }
        }
        // Literals have their hashes from the compiler, and one whose hash is 0 must not be written to.
        val counts = new HashMap[String, Long]();
        for (key in ["", "\u0000", "é", "š", "a literal of several chunks"]) {
            counts.put(key, 1);
            test.expect(counts.containsKey(new String(key)), "the hash of a literal", key.chars());
        }
        // A map keeps its short keys as words. These share two hashes, and differ only in their lengths or ends.
        val alike = new HashMap[String, Long]();
        for (size in 0..20) {
            val zeroes = new String(new Rail[Char](size));
            alike.put(zeroes, size);
            alike.put(zeroes + "Aa", 100 + size);
            alike.put(zeroes + "BB", 200 + size);
            if (size % 2 == 0) alike.remove(zeroes + "Aa");
        }
        for (size in 0..20) {
            val zeroes = new String(new Rail[Char](size));
            val found = alike(zeroes) + alike(zeroes + "Aa") + alike(zeroes + "BB");
            test.expect(found == (size % 2 == 0 ? 200 + 2 * size : 300 + 3 * size), "a map", zeroes.chars());
        }
        test.expect("Straße é".toUpperCase().equals("STRASSE É") && "ÿ".toUpperCase().equals("Ÿ"), "case", none);
        test.expect("Word 1".toLowerCase().equals("word 1") && " š ".trim().equals("š"), "case and trim", none);
        Console.OUT.println(test.faults + " faults");
    }
}
