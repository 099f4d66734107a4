/** What the optimiser knows of variables and memory must be right wherever paths meet. */
public class Joins {
    static class Counter {
        var count:Long;
        def bump():Long = ++count;
    }

    static def fail(really:Boolean) { if (really) throw new Exception("failed"); }

    static def caught(step:Long):Long {
        val counter = new Counter();
        var x:Long = 1;
        try {
            x = 2; counter.bump();
            fail(step == 0);
            x = 3; counter.bump();
            fail(step == 1);
            x = 4;
        } catch (e:Exception) {
            x += 10;
        }
        return 100 * counter.count + x;
    }

    static def cleaned(step:Long):Long {
        var x:Long = 0;
        for (i in 0..3) {
            try {
                if (i == step) break;
                if (i == 1) continue;
                x += 1;
            } finally {
                x *= 2;
            }
        }
        try { return x; } finally { x = -1; }
    }

    static def search(a:Rail[Long], wanted:Long):Long {
        var i:Long = 0;
        for (; i < a.size; i++) if (a(i) == wanted) break;
        return i;
    }

    static def conditions(a:Rail[Long], i:Long):Long {
        val inside = i >= 0 && i < a.size;
        if (!inside || (a(i) > 2 && a(i) != 9)) return inside ? 1 : 2;
        return 3;
    }

    static def swapped(count:Long):Long {
        var p:Long = 1;
        var q:Long = 2;
        for (i in 1..count) if (i % 3 != 0) { val t = p; p = q; q = t + i; }
        return 1000 * p + q;
    }

    static def same(x:Counter, y:Counter):Long {
        x.count = 1;
        y.count = 2;
        return x.count;
    }

    static def chained(count:Long):Long {
        var previous:Counter = new Counter();
        var sum:Long = 0;
        for (i in 1..count) {
            val next = new Counter();
            next.count += i;
            sum += previous.count * next.count;
            previous = next;
        }
        return sum;
    }

    public static def main(args:Rail[String]) {
        val zero = args.size;
        val a = [0, 1, 4, 9];
        for (k in zero..4) {
            Console.OUT.println(caught(k) + " " + cleaned(k) + " " + search(a, k) + " " + conditions(a, k) + " "
                + swapped(k) + " " + chained(k) + " " + (k - 3) / 2 + " " + (k - 3) % 2);
        }
        val counters = [new Counter(), new Counter()];
        Console.OUT.println(same(counters(0), counters(zero)) + " " + same(counters(0), counters(1 + zero)));

        // A long loop of activities is run in ranges, and each iteration's exception is still its own.
        val cells = new Rail[Long](5000 + zero);
        try {
            finish for (i in -2..(cells.size + 1)) async cells(i) = i;
        } catch (e:MultipleExceptions) {
            var sum:Long = 0;
            for (cell in cells) sum += cell;
            Console.OUT.println(e.exceptions.size + " exceptions, sum " + sum);
        }
    }
}
