// Each method's name says where its loop is vectorised: with any processor, with AVX2, or never.
import x10.compiler.NoInline;
import x10.regionarray.Array;
import x10.regionarray.Region;

public class Kinds {
    val a = new Rail[Double](99), b = new Rail[Double](99), f = new Rail[Float](99);
    val bytes = new Rail[Byte](99), ints = new Rail[Int](99), z = new Rail[Complex](99);
    val grid = new Array[Double](Region.make(0..9, 0..9)), next = new Array[Double](Region.make(0..9, 0..9));
    var count:Long;

    @NoInline def anyStencil(n:Long) { for (i in 1..n) a(i) = b(i - 1) + b(i + 1); }
    @NoInline def anyInvariantLoad(n:Long) { for (i in 1..n) a(i) -= a(0) * b(i); }
    @NoInline def anyChoice(n:Long) { for (i in 1..n) if (b(i) > 0.0) a(i) = b(i); else a(i) = 1.0; }
    @NoInline def anyPoints(step:Point) { for (p in grid.region) next(p) = grid(p + step) - grid(p); }
    @NoInline def anyField(n:Long) { for (i in 1..n) count += a(i) > b(i) ? 1 : 0; }

    @NoInline def anyResidual(n:Long):Double {
        var most:Double = 0.0;
        for (i in 1..n) most = Math.max(most, Math.abs(a(i) - b(i)));
        return most;
    }

    @NoInline def avxWidths(n:Long) { for (i in 1..n) bytes(i) = Math.min(127n, (f(i) as Int) + ints(i) / 9n) as Byte; }
    @NoInline def avxMaskedStore(n:Long) { for (i in 1..n) if (b(i) > 0.0 && f(i) > 0.0f) a(i) = Math.sqrt(b(i)); }
    @NoInline def avxBetween(n:Long) { for (i in 1..n) if (bytes(i - 1) > bytes(i + 1)) ints(i) = bytes(i); }
    @NoInline def avxComplex(n:Long) { for (i in 1..n) z(i) = z(i) * z(i) + a(i); }

    @NoInline def avxOrderedSum(n:Long):Double {
        var sum:Double = 0.0;
        for (i in 1..n) sum += a(i) / Math.sqrt(b(i) + i);
        return sum;
    }

    @NoInline def neverRecurrence(n:Long) { for (i in 1..n) a(i) += a(i - 1); }
    @NoInline def neverScatter(n:Long) { for (i in 1..n) a(ints(i)) += 1.0; }

    public static def main(args:Rail[String]) {
        val it = new Kinds(), n = args.size;
        it.anyStencil(n); it.anyInvariantLoad(n); it.anyChoice(n); it.anyPoints(Point.make(0, n)); it.anyField(n);
        it.anyResidual(n); it.avxWidths(n); it.avxMaskedStore(n); it.avxComplex(n); it.avxOrderedSum(n);
        it.avxBetween(n); it.neverRecurrence(n); it.neverScatter(n);
    }
}
