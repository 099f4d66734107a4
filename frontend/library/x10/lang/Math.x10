package x10.lang;

import x10.compiler.Pure;
import x10.xrx.Intrinsics;
import x10.xrx.Service;

/** Elementary functions. Angles are in radians, and a complex function gives its principal value. */
public final class Math {
    /** The base of natural logarithms. */
    public static val E:Double = 2.718281828459045;
    /** The ratio of a circle's circumference to its diameter. */
    public static val PI:Double = 3.141592653589793;

    /** The absolute value. */
    public static def abs(x:Int):Int = x < 0n ? -x : x;
    /** The absolute value. */
    public static def abs(x:Long):Long = x < 0 ? -x : x;
    /** The absolute value. */
    public static def abs(x:Float):Float = Intrinsics.abs[Float](x);
    /** The absolute value. */
    public static def abs(x:Double):Double = Intrinsics.abs[Double](x);
    /** -1, 0 or 1, as the sign is. */
    public static def signum(x:Int):Int = x.signum();
    /** -1, 0 or 1, as the sign is. */
    public static def signum(x:Long):Long = x.signum() as Long;
    /** -1 or 1, as the sign is; a zero or NaN itself. */
    public static def signum(x:Float):Float = x > 0.0f ? 1.0f : x < 0.0f ? -1.0f : x;
    /** -1 or 1, as the sign is; a zero or NaN itself. */
    public static def signum(x:Double):Double = x > 0.0 ? 1.0 : x < 0.0 ? -1.0 : x;
    /** The magnitude of `x` with the sign of `sign`. */
    public static def copySign(x:Double, sign:Double):Double = sign.toRawLongBits() < 0 ? -abs(x) : abs(x);
    /** The magnitude of `x` with the sign of `sign`. */
    public static def copySign(x:Float, sign:Float):Float = sign.toRawIntBits() < 0n ? -abs(x) : abs(x);

    /** The lesser. */
    public static def min(a:Int, b:Int):Int = a < b ? a : b;
    /** The greater. */
    public static def max(a:Int, b:Int):Int = a < b ? b : a;
    /** The lesser. */
    public static def min(a:Long, b:Long):Long = a < b ? a : b;
    /** The greater. */
    public static def max(a:Long, b:Long):Long = a < b ? b : a;
    /** The lesser. */
    public static def min(a:UInt, b:UInt):UInt = a < b ? a : b;
    /** The greater. */
    public static def max(a:UInt, b:UInt):UInt = a < b ? b : a;
    /** The lesser. */
    public static def min(a:ULong, b:ULong):ULong = a < b ? a : b;
    /** The greater. */
    public static def max(a:ULong, b:ULong):ULong = a < b ? b : a;
    /** The lesser, with -0 less than 0; NaN if either is. */
    public static def min(a:Float, b:Float):Float = Intrinsics.least[Float](a, b);
    /** The greater, with 0 greater than -0; NaN if either is. */
    public static def max(a:Float, b:Float):Float = Intrinsics.greatest[Float](a, b);
    /** The lesser, with -0 less than 0; NaN if either is. */
    public static def min(a:Double, b:Double):Double = Intrinsics.least[Double](a, b);
    /** The greater, with 0 greater than -0; NaN if either is. */
    public static def max(a:Double, b:Double):Double = Intrinsics.greatest[Double](a, b);

    /** The least whole number that is not less. */
    public static def ceil(x:Double):Double = Intrinsics.ceil[Double](x);
    /** The greatest whole number that is not greater. */
    public static def floor(x:Double):Double = Intrinsics.floor[Double](x);
    /** The nearest whole number; a tie goes to the even one. */
    public static def rint(x:Double):Double = Intrinsics.nearest[Double](x);
    /** The nearest whole number; a tie goes up, and NaN gives 0. */
    public static def round(x:Double):Double =
        x != x ? 0.0 : x - floor(x) >= 0.5 ? floor(x) + 1.0 : floor(x) + 0.0;
    /** The nearest whole number; a tie goes up. */
    public static def round(x:Float):Float = round(x as Double) as Float;
    /** What is left of `x` after the nearest multiple of `y`. */
    @Service("math_remainder") @Pure public static native def IEEEremainder(x:Double, y:Double):Double;
    /** The binary exponent. */
    public static def getExponent(x:Double):Int = (((x.toRawLongBits() >> 52) & 0x7ff) - 1023) as Int;
    /** The binary exponent. */
    public static def getExponent(x:Float):Int = ((x.toRawIntBits() >> 23) & 0xffn) - 127n;
    /** `x` times 2 to the power of `exponent`. */
    @Service("math_scalb") @Pure public static native def scalb(x:Double, exponent:Int):Double;
    /** `x` times 2 to the power of `exponent`. */
    public static def scalb(x:Float, exponent:Int):Float = scalb(x as Double, exponent) as Float;
    /** The number next to `x` on the side of `towards`. */
    @Service("math_next_double") @Pure public static native def nextAfter(x:Double, towards:Double):Double;
    /** The number next to `x` on the side of `towards`. */
    @Service("math_next_float") @Pure public static native def nextAfter(x:Float, towards:Float):Float;

    /** The square root. */
    public static def sqrt(x:Double):Double = Intrinsics.sqrt[Double](x);
    /** The cube root. */
    @Service("math_cbrt") @Pure public static native def cbrt(x:Double):Double;
    /** The length of the vector `(x, y)`, without overflow on the way. */
    @Service("math_hypot") @Pure public static native def hypot(x:Double, y:Double):Double;
    /** `E` to the power of `x`. */
    @Service("math_exp") @Pure public static native def exp(x:Double):Double;
    /** `exp(x) - 1`, accurate near 0. */
    @Service("math_expm1") @Pure public static native def expm1(x:Double):Double;
    /** The natural logarithm. */
    @Service("math_log") @Pure public static native def log(x:Double):Double;
    /** The logarithm to base 10. */
    @Service("math_log10") @Pure public static native def log10(x:Double):Double;
    /** `log(1 + x)`, accurate near 0. */
    @Service("math_log1p") @Pure public static native def log1p(x:Double):Double;
    /** The square root. */
    public static def sqrt(x:Float):Float = Intrinsics.sqrt[Float](x);
    /** The square root. */
    public static def sqrtf(x:Float):Float = sqrt(x);
    /** The square root. */
    public static def sqrt(x:Int):Double = sqrt(x as Double);
    /** The square root. */
    public static def sqrt(x:Long):Double = sqrt(x as Double);
    /** `E` to the power of `x`. */
    public static def exp(x:Float):Float = exp(x as Double) as Float;
    /** `E` to the power of `x`. */
    public static def expf(x:Float):Float = exp(x);
    /** `E` to the power of `x`. */
    public static def exp(x:Int):Double = exp(x as Double);
    /** `E` to the power of `x`. */
    public static def exp(x:Long):Double = exp(x as Double);
    /** The natural logarithm. */
    public static def log(x:Float):Float = log(x as Double) as Float;
    /** The natural logarithm. */
    public static def logf(x:Float):Float = log(x);
    /** The natural logarithm. */
    public static def log(x:Int):Double = log(x as Double);
    /** The natural logarithm. */
    public static def log(x:Long):Double = log(x as Double);
    /** `x` to the power of `y`. */
    public static def pow(x:Double, y:Double):Double = y == 2.0 ? x * x : power(x, y);
    /** `x` to the power of `y`. */
    public static def pow(x:Float, y:Float):Float = pow(x as Double, y as Double) as Float;
    /** `x` to the power of `y`. */
    public static def powf(x:Float, y:Float):Float = pow(x, y);
    /** `x` to the power of `y`. */
    public static def pow(x:Int, y:Double):Double = pow(x as Double, y);
    /** `x` to the power of `y`. */
    public static def pow(x:Double, y:Int):Double = pow(x, y as Double);
    /** `x` to the power of `y`. */
    public static def pow(x:Int, y:Int):Double = pow(x as Double, y as Double);
    /** `x` to the power of `y`. */
    public static def pow(x:Long, y:Double):Double = pow(x as Double, y);
    /** `x` to the power of `y`. */
    public static def pow(x:Double, y:Long):Double = pow(x, y as Double);
    /** `x` to the power of `y`. */
    public static def pow(x:Long, y:Long):Double = pow(x as Double, y as Double);
    /** `x` to the power `y`. */
    public static def pow(x:Long, y:Int):Double = pow(x as Double, y as Double);
    /** `x` to the power `y`. */
    public static def pow(x:Int, y:Long):Double = pow(x as Double, y as Double);

    /** The sine. */
    @Service("math_sin") @Pure public static native def sin(x:Double):Double;
    /** The cosine. */
    @Service("math_cos") @Pure public static native def cos(x:Double):Double;
    /** The tangent. */
    @Service("math_tan") @Pure public static native def tan(x:Double):Double;
    /** The inverse sine. */
    @Service("math_asin") @Pure public static native def asin(x:Double):Double;
    /** The inverse cosine. */
    @Service("math_acos") @Pure public static native def acos(x:Double):Double;
    /** The inverse tangent. */
    @Service("math_atan") @Pure public static native def atan(x:Double):Double;
    /** The hyperbolic sine. */
    @Service("math_sinh") @Pure public static native def sinh(x:Double):Double;
    /** The hyperbolic cosine. */
    @Service("math_cosh") @Pure public static native def cosh(x:Double):Double;
    /** The hyperbolic tangent. */
    @Service("math_tanh") @Pure public static native def tanh(x:Double):Double;
    /** The error function. */
    @Service("math_erf") @Pure public static native def erf(x:Double):Double;
    /** `1 - erf(x)`, accurate for large `x`. */
    @Service("math_erfc") @Pure public static native def erfc(x:Double):Double;
    /** The angle of the vector `(x, y)`, from `-PI` to `PI`. */
    @Service("math_atan2") @Pure public static native def atan2(y:Double, x:Double):Double;

    /** The least power of two that is not less; 0 for 0. */
    public static def nextPowerOf2(x:Int):Int = x == 0n ? 0n : x <= 1n ? 1n : (x - 1n).highestOneBit() << 1;
    /** Whether at most one bit is set. */
    public static def powerOf2(x:Int):Boolean = (x & (x - 1n)) == 0n;
    /** The logarithm to base 2, rounded down. */
    public static def log2(x:Int):Int = x <= 1n ? 0n : 31n - x.numberOfLeadingZeros();
    /** 2 to the power of `x`. */
    public static def pow2(x:Int):Int = 1n << x;
    /** The least power of two that is not less; 0 for 0. */
    public static def nextPowerOf2(x:Long):Long = x == 0 ? 0 : x <= 1 ? 1 : (x - 1).highestOneBit() << 1;
    /** Whether at most one bit is set. */
    public static def powerOf2(x:Long):Boolean = (x & (x - 1)) == 0;
    /** The logarithm to base 2, rounded down. */
    public static def log2(x:Long):Long = x <= 1 ? 0 : 63 - x.numberOfLeadingZeros();
    /** 2 to the power of `x`. */
    public static def pow2(x:Long):Long = 1 << x;

    /** `E` to the power of `z`. */
    public static def exp(z:Complex):Complex =
        z.im == 0.0 ? Complex(exp(z.re), z.im) : Complex(cos(z.im), sin(z.im)) * exp(z.re);
    /** The natural logarithm. */
    public static def log(z:Complex):Complex = Complex(log(z.abs()), atan2(z.im, z.re));
    /** `z` to the power of `w`. */
    public static def pow(z:Complex, w:Complex):Complex {
        if (w.re == 0.0 && w.im == 0.0) return Complex(1.0, 0.0);
        return z.re == 0.0 && z.im == 0.0 && w.re > 0.0 ? Complex(0.0, 0.0) : exp(w * log(z));
    }
    /** The square root. */
    public static def sqrt(z:Complex):Complex {
        if (z.re == 0.0 && z.im == 0.0) return Complex(0.0, z.im);
        if (z.im.isInfinite()) return Complex(Double.POSITIVE_INFINITY, z.im);
        val sum = abs(z.re) + z.abs();
        val larger = sum.isInfinite() ? 2.0 * sqrt(abs(z.re) / 8.0 + (z / 8.0).abs()) : sqrt(sum / 2.0);
        val smaller = abs(z.im) / (2.0 * larger);
        return z.re >= 0.0 ? Complex(larger, copySign(smaller, z.im)) : Complex(smaller, copySign(larger, z.im));
    }
    /** The sine. */
    public static def sin(z:Complex):Complex = Complex(sin(z.re) * cosh(z.im), cos(z.re) * sinh(z.im));
    /** The cosine. */
    public static def cos(z:Complex):Complex = Complex(cos(z.re) * cosh(z.im), -sin(z.re) * sinh(z.im));
    /** The tangent. */
    public static def tan(z:Complex):Complex = -timesI(tanh(timesI(z)));
    /** The inverse sine. */
    public static def asin(z:Complex):Complex {
        val root = sqrt(1.0 - z * z);
        // Above the real axis the sum cancels, and the difference is its reciprocal.
        return z.im > 0.0 ? timesI(log(root - timesI(z))) : -timesI(log(timesI(z) + root));
    }
    /** The inverse cosine. */
    public static def acos(z:Complex):Complex = PI / 2.0 - asin(z);
    /** The inverse tangent. */
    public static def atan(z:Complex):Complex = timesI(log(1.0 - timesI(z)) - log(1.0 + timesI(z))) / 2.0;
    /** The hyperbolic sine. */
    public static def sinh(z:Complex):Complex = -timesI(sin(timesI(z)));
    /** The hyperbolic cosine. */
    public static def cosh(z:Complex):Complex = cos(timesI(z));
    /** The hyperbolic tangent. */
    public static def tanh(z:Complex):Complex = abs(z.re) > 20.0 ? Complex(signum(z.re), 0.0) : sinh(z) / cosh(z);

    private static def timesI(z:Complex):Complex = Complex(-z.im, z.re);
    @Service("math_pow") @Pure private static native def power(x:Double, y:Double):Double;
}
