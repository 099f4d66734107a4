// Corners in which programs rely on what X10 2.6 does.
// output: [7,8] [7]
// output: 10 bytes: 97 233 8364 55357 56832
// output: 1 2
// output: 5 true [input.txt] 0
// output: 3 [-x]
// output: true true 0.0 2
// output: 400
import x10.array.BlockingUtils;
import x10.io.*;
import x10.util.*;
import x10.util.concurrent.*;

public class AsInX10 {
    static class Counting extends Writer {
        var n:Long = 0;
        public def write(b:Byte) { n++; }
        public def write(s:String) { val before = n; x10.xrx.Runtime.probe(); n = before + s.length(); }
        public def write(r:Rail[Byte], offset:Long, length:Long) { n += length; }
        public def flush() {}
        public def close() {}
    }

    public static def main(args:Rail[String]) {
        val grown = new GrowableRail[Long]();
        grown(0) = 7;
        grown(1) = 8;
        Console.OUT.print(grown);
        grown.shrink(1);
        Console.OUT.println(" " + grown);

        val file = new File("/tmp/xten-characters-" + x10.xrx.Runtime.getName());
        val printer = file.printer();
        for (c in ['a', '\u00e9', '\u20ac']) printer.writeChar(c);
        printer.print("\ud83d\ude00");
        printer.close();
        printer.flush();
        Console.OUT.print(file.size() + " bytes:");
        for (c in file.chars()) Console.OUT.print(" " + c.ord());
        Console.OUT.println();
        file.delete();

        val once = new SimpleIntLatch(), often = new IntLatch();
        for (n in 1n..2n) { once.set(n); often.set(n); }
        Console.OUT.println(once() + " " + often());

        val flags = [Option("v", "", "")], parameters = [Option("n", "count", "")];
        val options = new OptionsParser(["input.txt", "-n", "5", "-v"], flags, parameters);
        Console.OUT.println(options("-n", 1) + " " + options("-v", "unset") + " " + options.getTail() + " "
            + flags(0).longForm.length());
        val lenient = new OptionsParser(["-x", "9", "-n", "3"], flags, parameters);
        Console.OUT.println(lenient("-n", 1) + " " + lenient.filteredArgs());

        Console.OUT.println(StringUtil.checkBoolean("okay") + " " + '\u0663'.isDigit() + " " + Math.round(Double.NaN) + " "
            + BlockingUtils.partitionBlockBlock(0, 0, 0, 7, 4, 1).size());

        val counting = new Counting();
        val shared = new Printer(counting);
        finish for (1..4) async for (1..50) shared.println("x");
        Console.OUT.println(counting.n);
    }
}
