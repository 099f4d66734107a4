// Sweeps that pass through the stage, mixed with every other way to the same elements.
// env: XTEN_CACHE=16K

public class Stage {
    static struct Pair(key:Int, weight:Double) {}

    static def noise(index:Long):Long {
        val z = (index + 1) * 6364136223846793005;
        return ((z ^ (z >>> 29)) * 2862933555777941757) >>> 33;
    }

    static def hash(values:Rail[Long]):Long {
        var hash:Long = 0;
        for (value in values) hash = hash * 31 + value;
        return hash;
    }

    /** Does one random thing to elements `lo` to `hi` of `to`, and reads `from` anywhere. They may be one rail. */
    static def step(to:Rail[Long], from:Rail[Long], lo:Long, hi:Long, seed:Long):void {
        val first = lo + noise(seed + 1) % ((hi - lo) / 4);
        val last = hi - noise(seed + 2) % ((hi - lo) / 4);
        val width = 3 + noise(seed + 3) % 40;
        val rows = (last - first) / width;
        switch ((noise(seed) % 16) as Int) {
            case 0n: for (i in first..last) to(i) = i + seed; break;
            case 1n: for (i in (first + 1)..(last - 1)) to(i) = from(i - 1) + 3 * from(i + 1); break;
            case 2n: for (i in 0..(last - first)) to(last - i) += from(first + i); break;
            case 3n: for (var i:Long = first; i <= last; i += width % 5 + 1) to(i) = 7 * to(i) + 1; break;
            case 4n: for (i in first..last) if (from(i) % 3 == 0) to(i) = from(i) + i; break;
            case 5n: for (i in 1..300) to(first + noise(seed + i) % (last - first)) += i; break;
            case 6n: for (row in 0..(rows - 1)) for (j in 1..(width - 2)) to(first + row * width + j) = row ^ j; break;
            case 7n:
                for (row in 1..(rows - 2)) for (j in 1..(width - 2)) {
                    val at0 = first + row * width + j;
                    to(at0) = from(at0 - width) + from(at0 + width) - from(at0 + 1);
                }
                break;
            case 8n:
                for (var start:Long = first; start + 2 * width <= last; start += 2 * width) for (k in 0..(width - 1)) {
                    val even = to(start + k);
                    val odd = to(start + k + width);
                    to(start + k) = even + odd;
                    to(start + k + width) = even - odd;
                }
                break;
            case 9n: Rail.copy(from, lo, to, first, last - first); break;
            case 10n:
                // Each row is written twice by one loop, and then read and written by others.
                for (row in 0..((last - first) / 200 - 1)) {
                    val start = first + 200 * row;
                    for (pass in 1..(2 + row % 2)) for (i in start..(start + 199 - pass)) to(i) += pass;
                    to(start + 7) = to(start + 100);
                    for (i in start..(start + 199)) if (to(i) % 2 == 0) to(i) /= 2; else to(i) += 5;
                }
                break;
            case 11n:
                // Rows of unequal length, each of which starts where the last ended.
                var start:Long = first;
                for (row in 0..((last - first) / 16 - 1)) {
                    var sum:Long = 0;
                    val end = start + noise(seed + row) % 12;
                    for (k in start..(end - 1)) sum += from(k) * (k + 1);
                    to(end + 2) = sum;
                    start = end;
                }
                break;
            case 12n: for (row in 0..(rows - 1)) for (j in 0..(width - 1)) if (j % 3 == row % 3) to(last - row * width - j) = j; break;
            case 13n: for (row in 0..(rows - 1)) for (j in 0..(width - 1)) to(first + j) += from(first + row * width + j); break;
            case 14n:
                for (row in 0n..((rows as Int) - 1n)) for (j in 0n..((width as Int) - 1n)) {
                    to((last as Int) - row * (width as Int) - j) ^= row + j;
                }
                break;
            default: for (i in first..last) { if (to(i) % 5 == 0) continue; to(i) -= from(i) / 2; }
        }
    }

    static def randomSteps(size:Long):void {
        val rails = new Rail[Rail[Long]](3, (r:Long) => new Rail[Long](size, (i:Long) => noise(r * size + i)));
        for (round in 0..11) {
            val to = rails(round % 3);
            finish for (part in 0..2) async {
                // The parts move, and start in the middle of a granule.
                val own = (part + round / 2) % 3;
                for (number in 0..7) {
                    val seed = 1000 * (100 * round + 10 * part + number);
                    val from = noise(seed + 4) % 3 == 0 ? to : rails((round + 1) % 3);
                    step(to, from, size * own / 3, size * (own + 1) / 3 - 1, seed);
                }
            }
            if (round % 4 == 3) Console.OUT.println(hash(to));
        }
    }

    /** Stores under a condition, of each width, to a part of a struct, and to rails that are too short or null. */
    static def conditionalStores(size:Long):void {
        val bytes = new Rail[Byte](size);
        val flags = new Rail[Boolean](size);
        val floats = new Rail[Float](size);
        val pairs = new Rail[Pair](size);
        val brief = new Rail[Short](100);
        val none:Rail[Int] = size > 0 ? null : new Rail[Int](1);
        // The two cores write neighbouring bytes.
        for (round in 1..3) finish for (parity in 0..1) async {
            for (i in 0..(size - 1)) if (i % 2 == parity && i % (round + 2) != 0) {
                bytes(i) = (i + round) as Byte;
                flags(i) = (i + round) % 3 == 0;
                floats(i) = round == 3 ? 0.0f : i as Float;
                pairs(i) = Pair(round as Int, i);
            }
            for (i in 0..(size - 1)) if (i < 100 && i % 2 == parity) brief(i) = (i * round) as Short;
            for (i in 0..(size - 1)) if (i > size) none(i) = 1n;
        }
        val sums = new Rail[Long](size, (i:Long) =>
            bytes(i) + (flags(i) ? 1000 : 0) + (floats(i) as Long) + pairs(i).key + (pairs(i).weight as Long) + brief(i % 100));
        Console.OUT.println(hash(sums));
    }

    /** More places are written than the buffer holds, in a rail that fits the cache and in one that does not. */
    static def histograms():void {
        for (size in [1500, 40000]) {
            val counts = new Rail[Int](2 * size);
            for (round in 0..2) finish for (part in 0..1) async {
                val base = (part + round) % 2 * size;
                for (i in 1..3000) counts(base + noise(i + round) % size) += i as Int;
                for (i in base..(base + size - 1)) counts(i) += 1n;
                for (i in 1..3000) counts(base + noise(i - round) % size) ^= 5n;
            }
            Console.OUT.println(hash(new Rail[Long](counts.size, (i:Long) => counts(i) as Long)));
        }
    }

    /** A dead rail's blocks must not serve the rail that takes its place. */
    static def deadRails():void {
        var total:Long = 0;
        for (round in 1..6) {
            val values = new Rail[Long](3000);
            if (round % 2 == 1) for (i in values.range()) values(i) += round;
            total = total * 31 + hash(values);
            System.gc();
        }
        Console.OUT.println(total);
    }

    public static def main(args:Rail[String]) {
        randomSteps(9001 + args.size);
        conditionalStores(2500 + args.size);
        histograms();
        deadRails();
    }
}
