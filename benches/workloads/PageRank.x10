// Measures irregular reads and histograms: PageRank and label propagation over a skewed graph in compressed rows.

/**
 * size is the number of vertices.
 * Prints a scaled weighted sum of the ranks, the vertex of highest rank, and the sum of the labels.
 */
public class PageRank {
    static val DEGREE = 12;
    static val ROUNDS = 70;
    static val DAMPING = 0.85;

    val vertices:Long;
    val outDegree:Rail[Int];
    /** The sources of the edges into vertex v lie from first(v) until first(v + 1). */
    val first:Rail[Int];
    val sources:Rail[Int];

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    static def source(edge:Long, n:Long):Long = (noise(3 * edge) * n) >> 31;
    static def target(edge:Long, n:Long):Long = (((noise(3 * edge + 1) * noise(3 * edge + 2)) >> 31) * n) >> 31;

    def this(n:Long) {
        val edges = n * DEGREE;
        val degree = new Rail[Int](n);
        val ends = new Rail[Int](n + 1);
        val from = new Rail[Int](edges);
        for (e in 0..(edges - 1)) {
            degree(source(e, n))++;
            ends(target(e, n))++;
        }
        for (v in 1..n) ends(v) += ends(v - 1);
        for (e in 0..(edges - 1)) from(--ends(target(e, n))) = source(e, n) as Int;
        vertices = n;
        outDegree = degree;
        first = ends;
        sources = from;
    }

    def gather(lo:Long, hi:Long, share:Rail[Double], rank:Rail[Double]):void {
        for (v in lo..hi) {
            var sum:Double = 0.0;
            for (var e:Int = first(v); e < first(v + 1); e++) sum += share(sources(e));
            rank(v) = (1.0 - DAMPING) / vertices + DAMPING * sum;
        }
    }

    def relabel(lo:Long, hi:Long, labels:Rail[Int], next:Rail[Int]):void {
        for (v in lo..hi) {
            var least:Int = labels(v);
            for (e in first(v)..(first(v + 1) - 1n)) least = Math.min(least, labels(sources(e)) + 1n);
            next(v) = least;
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 200000;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val graph = new PageRank(size);
        val rank = new Rail[Double](size, 1.0 / size);
        val share = new Rail[Double](size);
        val labels = new Rail[Int](size, (v:Long) => noise(-v) as Int);
        val next = new Rail[Int](size);
        val pieces = 16 * workers;
        for (round in 1..ROUNDS) {
            for (v in rank.range()) share(v) = graph.outDegree(v) == 0n ? 0.0 : rank(v) / graph.outDegree(v);
            finish for (p in 0..(pieces - 1)) async {
                val lo = size * p / pieces;
                val hi = size * (p + 1) / pieces - 1;
                graph.gather(lo, hi, share, rank);
                graph.relabel(lo, hi, labels, next);
            }
            Rail.copy(next, labels);
        }

        var weighted:Double = 0.0;
        var best:Long = 0;
        var labelSum:Long = 0;
        for (v in rank.range()) {
            weighted += rank(v) * (v % 101);
            if (rank(v) > rank(best)) best = v;
            labelSum += labels(v);
        }
        Console.OUT.println("weighted " + ((weighted * 1.0e12) as Long));
        Console.OUT.println("best " + best);
        Console.OUT.println("labels " + labelSum);
    }
}
