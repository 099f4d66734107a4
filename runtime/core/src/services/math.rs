//! The functions of `x10.lang.Math` that are no instruction.

// SAFETY: these are the C library's signatures, and each function takes every value of its types.
unsafe extern "C" {
    safe fn erf(x: f64) -> f64;
    safe fn erfc(x: f64) -> f64;
    safe fn remainder(x: f64, y: f64) -> f64;
    safe fn scalbn(x: f64, exponent: i32) -> f64;
    safe fn nextafter(x: f64, towards: f64) -> f64;
    safe fn nextafterf(x: f32, towards: f32) -> f32;
}

services! {
    fn math_sin(x: f64) -> f64 { x.sin() }
    fn math_cos(x: f64) -> f64 { x.cos() }
    fn math_tan(x: f64) -> f64 { x.tan() }
    fn math_asin(x: f64) -> f64 { x.asin() }
    fn math_acos(x: f64) -> f64 { x.acos() }
    fn math_atan(x: f64) -> f64 { x.atan() }
    fn math_sinh(x: f64) -> f64 { x.sinh() }
    fn math_cosh(x: f64) -> f64 { x.cosh() }
    fn math_tanh(x: f64) -> f64 { x.tanh() }
    fn math_cbrt(x: f64) -> f64 { x.cbrt() }
    fn math_exp(x: f64) -> f64 { x.exp() }
    fn math_expm1(x: f64) -> f64 { x.exp_m1() }
    fn math_log(x: f64) -> f64 { x.ln() }
    fn math_log10(x: f64) -> f64 { x.log10() }
    fn math_log1p(x: f64) -> f64 { x.ln_1p() }
    fn math_erf(x: f64) -> f64 { erf(x) }
    fn math_erfc(x: f64) -> f64 { erfc(x) }
    fn math_pow(x: f64, y: f64) -> f64 { x.powf(y) }
    fn math_atan2(y: f64, x: f64) -> f64 { y.atan2(x) }
    fn math_hypot(x: f64, y: f64) -> f64 { x.hypot(y) }
    fn math_remainder(x: f64, y: f64) -> f64 { remainder(x, y) }
    fn math_scalb(x: f64, exponent: i32) -> f64 { scalbn(x, exponent) }
    fn math_next_double(x: f64, towards: f64) -> f64 { nextafter(x, towards) }
    fn math_next_float(x: f32, towards: f32) -> f32 { nextafterf(x, towards) }
}
