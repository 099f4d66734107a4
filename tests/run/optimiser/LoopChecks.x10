import x10.array.Array_2;

/** A loop that loses its checks must still throw in the right iteration, after all the earlier ones. */
public class LoopChecks {
    static class Holder {
        var cells:Rail[Long];
        var scale:Long = 2;
    }

    static class Loud {
        static val VALUE = announce();
        static def announce():Long { Console.OUT.println("initialised"); return 5; }
    }

    static def attempt(name:String, a:Rail[Long], body:()=>void) {
        a.clear();
        var outcome:String = "ends";
        try { body(); }
        catch (e:ArrayIndexOutOfBoundsException) { outcome = "out of bounds"; }
        catch (e:NullPointerException) { outcome = "null"; }
        catch (e:ArithmeticException) { outcome = "division"; }
        var line:String = name + ": " + outcome + ",";
        for (cell in a) line += " " + cell;
        Console.OUT.println(line);
    }

    static def line(a:Rail[Long], first:Long, last:Long, slope:Long, offset:Long) {
        for (i in first..last) a(i * slope + offset) += 1;
    }

    static def stride(a:Rail[Long], first:Long, limit:Long) {
        for (var i:Long = first; i < limit; i += 3) a(i + 1) += 1;
    }

    static def down(a:Rail[Long], first:Long, limit:Long) {
        for (var i:Long = first; i >= limit; i -= 2) a(i) += 1;
    }

    static def narrow(a:Rail[Long], first:Int, last:Int, offset:Int) {
        for (i in first..last) a(i + offset) += 1;
    }

    static def through(a:Rail[Long], from:Holder, count:Long, divisor:Long) {
        for (i in 0..(count - 1)) {
            a(i) = 1;
            if (i > 1) a(i) += from.cells(i - 2) * from.scale / divisor;
        }
    }

    static def aliased(a:Rail[Long], b:Rail[Long], count:Long) {
        for (i in 0..(count - 1)) a(i) = b(1) + 1;
    }

    public static def main(args:Rail[String]) {
        val zero = args.size;
        val a = new Rail[Long](6 + zero);
        attempt("whole", a, () => { line(a, zero, 5, 1 + zero, 0); });
        attempt("past the end", a, () => { line(a, 3 + zero, 6, 1 + zero, 0); });
        attempt("backwards", a, () => { line(a, zero, 3, zero - 2, 5); });
        attempt("empty", a, () => { line(null, 1, zero, 1, 0); });
        attempt("slope that wraps", a, () => { line(a, zero, 4, (1 << 62) + zero, 1); });
        attempt("stride", a, () => { stride(a, 1 + zero, 7); });
        attempt("stride past the end", a, () => { stride(a, 2 + zero, 7); });
        attempt("down", a, () => { down(a, 5 + zero, 0); });
        attempt("down past the start", a, () => { down(a, 5 + zero, -1); });
        attempt("narrow", a, () => { narrow(a, Int.MAX_VALUE - 2n, Int.MAX_VALUE, (3n - Int.MAX_VALUE) + (zero as Int)); });

        val holder = new Holder();
        attempt("no holder needed", a, () => { through(a, null, 2 + zero, 0); });
        attempt("no cells", a, () => { through(a, holder, 6 + zero, 1); });
        holder.cells = a;
        attempt("own cells", a, () => { through(a, holder, 6 + zero, 1); });
        attempt("no divisor", a, () => { through(a, holder, 6 + zero, zero); });
        attempt("aliased", a, () => { aliased(a, a, 6 + zero); });
        attempt("static in no iteration", a, () => { for (i in 1..zero) a(i) = Loud.VALUE; });
        attempt("static", a, () => { for (i in zero..2) a(i) = Loud.VALUE; });
        attempt("row past its end", a, () => {
            val grid = Array_2.makeView[Long](a, 2, 3);
            for (j in zero..3) grid(0, j) = 7;
        });
    }
}
