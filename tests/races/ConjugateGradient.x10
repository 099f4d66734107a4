// The vector operations are called with different rails in each step.

public class ConjugateGradient {
    static def axpy(out:Rail[Double], a:Double, x:Rail[Double], y:Rail[Double]) {
        finish for (i in out.range()) async out(i) = a * x(i) + y(i);
    }

    static def laplace(out:Rail[Double], x:Rail[Double]) {
        finish for (i in 1..(x.size - 2)) async out(i) = 2.0 * x(i) - x(i - 1) - x(i + 1); //~ race
    }

    static def dot(x:Rail[Double], y:Rail[Double]):Double = finish (Reducible.SumReducer[Double]()) {
        for (i in x.range()) async offer x(i) * y(i);
    };

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val x = new Rail[Double](n);
        val p = new Rail[Double](n, 1.0);
        val q = new Rail[Double](n);
        while (dot(p, p) > 1e-9) {
            laplace(q, p); //~ racy: laplace(p, p);
            axpy(x, 0.5, p, x);
            axpy(p, -0.25, q, p);
        }
    }
}
