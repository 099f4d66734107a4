// output: 3 0 1 2
// output: 45 9
// output: 0 1 2
// output: 7 5
// A short rail lives in its function's frame only if nothing can see it after its iteration or its call.

import x10.compiler.NoInline;

public class FrameRails {
    var kept:Rail[Long];

    @NoInline static def same(values:Rail[Long]):Rail[Long] = values;
    @NoInline def keep(values:Rail[Long]):void { kept = values; }

    @NoInline static def sum(values:Rail[Long]):Long {
        var total:Long = 0;
        for (value in values) total += value;
        return total;
    }

    @NoInline static def made(one:Long, value:Long):Rail[Long] {
        val values = new Rail[Long](3);
        values(one) = value;
        return same(values);
    }

    @NoInline static def previous(one:Long):String {
        var last:Rail[Long] = null;
        var text:String = "3";
        for (i in 0..(3 * one)) {
            val values = new Rail[Long](3);
            values(one) = i;
            if (last != null) text += " " + last(one);
            last = values;
        }
        return text;
    }

    /** Each rail starts as zeroes, and its elements keep their objects from the collector. */
    @NoInline static def confined(one:Long):String {
        var total:Long = 0;
        var last:Long = 0;
        for (i in 0..(9 * one)) {
            val values = new Rail[Long](3);
            val cells = new Rail[Cell[Long]](2);
            values(i % 3) += i;
            cells(one) = new Cell[Long](i);
            System.gc();
            total += sum(values);
            last = cells(2 - one * one)();
        }
        return total + " " + last;
    }

    @NoInline static def spawned(one:Long):String {
        val seen = new Rail[Long](3 * one);
        finish for (var i:Long = 0; i < 3; i += one) {
            val values = new Rail[Long](3);
            values(one) = i;
            val slot = i;
            async seen(slot) = values(one);
        }
        return seen(0) + " " + seen(1) + " " + seen(2);
    }

    @NoInline def stored(one:Long, value:Long):void {
        val values = new Rail[Long](3);
        values(one) = value;
        keep(values);
    }

    public static def main(args:Rail[String]) {
        val one = args.size + 1;
        Console.OUT.println(previous(one));
        Console.OUT.println(confined(one));
        Console.OUT.println(spawned(one));
        val returned = made(one, 7);
        val holder = new FrameRails();
        holder.stored(one, 5);
        new FrameRails().stored(one, made(one, 8)(one));
        Console.OUT.println(returned(one) + " " + holder.kept(one));
    }
}
