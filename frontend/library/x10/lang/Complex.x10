package x10.lang;

/** A complex number with `Double` parts. */
public struct Complex implements Arithmetic[Complex] {
    /** The real part. */
    public val re:Double;
    /** The imaginary part. */
    public val im:Double;

    /** 0. */
    public static val ZERO:Complex = Complex(0.0, 0.0);
    /** 1. */
    public static val ONE:Complex = Complex(1.0, 0.0);
    /** The imaginary unit. */
    public static val I:Complex = Complex(0.0, 1.0);
    /** Infinite in both parts. */
    public static val INF:Complex = Complex(Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);
    /** Not a number in both parts. */
    public static val NaN:Complex = Complex(Double.NaN, Double.NaN);

    public def this(real:Double, imaginary:Double) {
        re = real;
        im = imaginary;
    }

    public operator + this:Complex = this;
    public operator - this:Complex = Complex(-re, -im);
    public operator this + (that:Complex):Complex = Complex(re + that.re, im + that.im);
    public operator this - (that:Complex):Complex = Complex(re - that.re, im - that.im);
    public operator this * (that:Complex):Complex = Complex(re * that.re - im * that.im, re * that.im + im * that.re);

    /** Scales by the larger part of the divisor, so that no square overflows. */
    public operator this / (that:Complex):Complex {
        if (that.re == 0.0 && that.im == 0.0) return isNaN() || (re == 0.0 && im == 0.0) ? NaN : INF;
        if (that.isInfinite() && !isInfinite() && !isNaN()) return Complex(0.0, 0.0);
        if (Math.abs(that.re) >= Math.abs(that.im)) {
            val slope = that.im / that.re;
            return Complex(re + im * slope, im - re * slope) / (that.re + that.im * slope);
        }
        val slope = that.re / that.im;
        return Complex(re * slope + im, im * slope - re) / (that.re * slope + that.im);
    }

    public operator this + (that:Double):Complex = Complex(re + that, im);
    public operator this - (that:Double):Complex = Complex(re - that, im);
    public operator this * (that:Double):Complex = Complex(re * that, im * that);
    public operator this / (that:Double):Complex = Complex(re / that, im / that);
    public static operator (x:Double) + (z:Complex):Complex = Complex(x + z.re, z.im);
    public static operator (x:Double) - (z:Complex):Complex = Complex(x - z.re, -z.im);
    public static operator (x:Double) * (z:Complex):Complex = Complex(x * z.re, x * z.im);
    public static operator (x:Double) / (z:Complex):Complex = Complex(x, 0.0) / z;

    /** The reflection in the real axis. */
    public def conjugate():Complex = Complex(re, -im);
    /** The distance from 0. */
    public def abs():Double = isNaN() ? Double.NaN : Math.hypot(re, im);
    /** Whether either part is not a number. */
    public def isNaN():Boolean = re.isNaN() || im.isNaN();
    /** Whether a part is infinite, and neither is NaN. */
    public def isInfinite():Boolean = !isNaN() && (re.isInfinite() || im.isInfinite());
    /** `1.0 + 2.0i`. */
    public def toString():String = re + " + " + im + "i";
    /** A hash of the parts. */
    public def hashCode():Int =
        x10.xrx.Hashes.AS_IN_X10 ? re.hashCode() * im.hashCode() : re.hashCode() * 31n + im.hashCode();
}
