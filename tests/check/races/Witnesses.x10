// Each finding names the activities, the values that collide and a cure that fits.

public class Witnesses {
    static def sum(a:Rail[Long]):Long {
        var total:Long = 0;
        finish for (i in 0..(a.size - 1))
            async total += a(i);
        return total;
    }

    static def blocks(a:Rail[Long], chunk:Long) {
        finish for (w in 0..3) async {
            for (k in (w * chunk)..((w + 1) * chunk)) a(k) = w;
        }
    }

    static def rare(a:Rail[Long]) {
        finish for (i in 0..(a.size - 1)) async {
            if (i == 987654321) a(0) = 1;
            else a(i) = 2;
        }
    }

    static def histogram(bins:Rail[Long], keys:Rail[Long]) {
        finish for (i in keys.range()) async bins(keys(i))++;
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val chunk = Long.parse(args(1));
        val a = new Rail[Long](n);
        sum(a);
        blocks(a, chunk);
        rare(a);
        histogram(new Rail[Long](8), a);
    }
}
