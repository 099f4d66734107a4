// Measures rails of Complex: split-step evolution of a wave function, with two-dimensional radix-2 FFTs.

/**
 * size, a power of two, is the edge of the grid.
 * Prints the scaled norm of the wave function, and a scaled weighted sum of its parts.
 */
public class Spectral {
    static val STEPS = 240;

    val n:Long;
    val workers:Long;
    val roots:Rail[Complex];
    val reversed:Rail[Long];

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    def this(n:Long, workers:Long) {
        this.n = n;
        this.workers = workers;
        roots = new Rail[Complex](n / 2, (k:Long) => phase(-2.0 * Math.PI * k / n));
        val order = new Rail[Long](n);
        for (i in 1..(n - 1)) order(i) = order(i / 2) / 2 + (i % 2) * (n / 2);
        reversed = order;
    }

    static def phase(angle:Double):Complex = Complex(Math.cos(angle), Math.sin(angle));

    /** Transforms the n values from `base` on, in place. */
    def transformRow(data:Rail[Complex], base:Long):void {
        for (i in 0..(n - 1)) {
            val j = reversed(i);
            if (i < j) {
                val held = data(base + i);
                data(base + i) = data(base + j);
                data(base + j) = held;
            }
        }
        for (var span:Long = 1; span < n; span *= 2) {
            val stride = n / (2 * span);
            for (var start:Long = base; start < base + n; start += 2 * span) {
                for (k in 0..(span - 1)) {
                    val even = data(start + k);
                    val odd = data(start + k + span) * roots(k * stride);
                    data(start + k) = even + odd;
                    data(start + k + span) = even - odd;
                }
            }
        }
    }

    /** Leaves the transposed transform of `source` in `target`, times the factors and conjugated. */
    def halfStep(source:Rail[Complex], target:Rail[Complex], factors:Rail[Complex]):void {
        finish for (w in 0..(workers - 1)) async {
            for (row in (n * w / workers)..(n * (w + 1) / workers - 1)) transformRow(source, row * n);
        }
        finish for (w in 0..(workers - 1)) async {
            for (row in (n * w / workers)..(n * (w + 1) / workers - 1)) {
                for (k in 0..(n - 1)) target(row * n + k) = source(k * n + row);
                transformRow(target, row * n);
                for (c in (row * n)..(row * n + n - 1)) target(c) = (target(c) * factors(c)).conjugate();
            }
        }
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 256;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val cells = size * size;
        val plan = new Spectral(size, workers);
        val psi = new Rail[Complex](cells, (c:Long) =>
            Complex(noise(2 * c) / 2147483648.0, noise(2 * c + 1) / 2147483648.0));
        val spectrum = new Rail[Complex](cells);
        val kinetic = new Rail[Complex](cells, (c:Long) => phase(0.001 * (c / size + c % size)) * (1.0 / size));
        val potential = new Rail[Complex](cells, (c:Long) => phase(0.01 * (c % 97)) * (1.0 / size));

        for (step in 1..STEPS) {
            plan.halfStep(psi, spectrum, kinetic);
            plan.halfStep(spectrum, psi, potential);
        }

        var norm:Double = 0.0;
        var weighted:Complex = Complex(0.0, 0.0);
        for (c in psi.range()) {
            norm += psi(c).re * psi(c).re + psi(c).im * psi(c).im;
            weighted += psi(c) * ((c % 7) as Double);
        }
        Console.OUT.println("norm " + ((norm * 1.0e6) as Long));
        Console.OUT.println("weighted " + ((weighted.re * 1.0e6) as Long) + " " + ((weighted.im * 1.0e6) as Long));
    }
}
