//! How large an integer can be.
//!
//! A size or an index that nothing is known of is assumed not to overflow, and so it counts as small. What
//! leaves its type even when all those are small wraps on purpose, as a hash does.

use xten_ir::Ty;

/// What an unknown size counts as. Six of them can be multiplied in an `Int`.
const SMALL: f64 = 32.0;

/// Every smaller integer is a double.
const EXACT_BELOW: f64 = (1_u64 << 53) as f64;

/// Covers the rounding of bounds that are near the limits of 64 bits.
const MARGIN: f64 = 1.0 - 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub low: f64,
    pub high: f64,
    /// The bounds hold whatever the sizes are, and not only if they are small.
    pub is_sure: bool,
    /// It is never negative, whatever the sizes are.
    pub is_natural: bool,
    /// It comes from a `>>>` of a size, and is huge if that size is negative.
    pub may_be_huge: bool,
}

/// The least and the greatest value of an integer type.
pub(crate) fn limits(ty: Ty) -> (i128, i128) {
    let count = 1_i128 << (8 * ty.bytes());
    if ty.is_signed() { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
}

impl Extent {
    pub const SIZE: Self =
        Self { low: -SMALL, high: SMALL, is_sure: false, is_natural: false, may_be_huge: false };
    pub const LENGTH: Self = Self { low: 0.0, is_natural: true, ..Self::SIZE };

    pub fn between(low: f64, high: f64) -> Self {
        Self { low, high, is_sure: true, is_natural: low >= 0.0, may_be_huge: false }
    }

    pub fn exactly(value: i128) -> Self {
        Self::between(value as f64, value as f64).rounded_outwards()
    }

    pub fn whole(ty: Ty) -> Self {
        let (least, greatest) = limits(ty);
        Self::between(least as f64, greatest as f64)
    }

    /// Of a value of which only the type is known. Bytes and shorts are no sizes.
    pub fn unknown(ty: Ty) -> Self {
        match ty.bytes() {
            ..4 => Self::whole(ty),
            _ if ty.is_unsigned() => Self::LENGTH,
            _ => Self::SIZE,
        }
    }

    pub fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub fn fits(self, ty: Ty) -> bool {
        let (whole, margin) = (Self::whole(ty), if ty.bytes() == 8 { MARGIN } else { 1.0 });
        whole.low * margin <= self.low && self.high <= whole.high * margin
    }

    /// Whether a value of that type is too large to pass for an unknown size.
    pub fn is_wide(self, ty: Ty) -> bool {
        ty.bytes() >= 4 && self.magnitude() >= 2_f64.powi(if ty.bytes() == 8 { 31 } else { 28 })
    }

    fn combined(self, other: Self, low: f64, high: f64, is_natural: bool) -> Self {
        let is_sure = self.is_sure && other.is_sure;
        Self {
            low,
            high,
            is_sure,
            is_natural: is_natural || (is_sure && low >= 0.0),
            may_be_huge: self.may_be_huge || other.may_be_huge,
        }
        .rounded_outwards()
    }

    /// A large bound may have been rounded inwards, which a subtraction would show.
    fn rounded_outwards(self) -> Self {
        let error =
            |bound: f64| if bound.abs() < EXACT_BELOW { 0.0 } else { bound.abs() * 2.0 * f64::EPSILON };
        Self { low: self.low - error(self.low), high: self.high + error(self.high), ..self }
    }

    pub fn or(self, other: Self) -> Self {
        self.combined(
            other,
            self.low.min(other.low),
            self.high.max(other.high),
            self.is_natural && other.is_natural,
        )
    }

    pub fn plus(self, other: Self) -> Self {
        self.combined(
            other,
            self.low + other.low,
            self.high + other.high,
            self.is_natural && other.is_natural,
        )
    }

    pub fn minus(self, other: Self) -> Self {
        self.combined(other, self.low - other.high, self.high - other.low, false)
    }

    pub fn times(self, other: Self) -> Self {
        let corners =
            [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        let [low, high] = [f64::min, f64::max].map(|pick| corners.into_iter().fold(corners[0], pick));
        self.combined(other, low, high, self.is_natural && other.is_natural)
    }

    /// Of a quotient that is rounded either way.
    pub fn over(self, divisor: Self) -> Self {
        if !divisor.is_natural {
            return Self { low: -self.magnitude(), high: self.magnitude(), is_natural: false, ..self };
        }
        let least = if divisor.is_sure { divisor.low.max(1.0) } else { 1.0 };
        Self { low: (self.low / least).floor().min(0.0), high: (self.high / least).ceil().max(0.0), ..self }
            .rounded_outwards()
    }

    /// Of a remainder that has the sign of the dividend.
    pub fn remainder(self, divisor: Self) -> Self {
        let limit = if divisor.is_sure || !self.is_sure || self.magnitude() > divisor.magnitude() {
            divisor
        } else {
            self
        };
        let most = limit.magnitude();
        Self {
            low: if self.is_natural { 0.0 } else { -most },
            high: most,
            is_sure: limit.is_sure,
            may_be_huge: limit.may_be_huge,
            ..self
        }
    }

    /// Of any combination of the bits of the two.
    pub fn bits(self, other: Self) -> Self {
        let is_natural = self.is_natural && other.is_natural;
        let magnitude = self.magnitude().max(other.magnitude());
        let power = (magnitude + 1.0).log2().ceil().exp2();
        // The logarithm of a large number can be rounded down to a whole one.
        let power = if power > magnitude { power } else { 2.0 * power };
        self.combined(other, if is_natural { 0.0 } else { -power }, power - 1.0, is_natural)
    }

    /// Of the counter of a loop from `first` to `last`, up to the value that ends it.
    pub fn of_counter(first: Self, last: Self) -> Self {
        Self {
            low: 0.0,
            high: (last.minus(first).high + 1.0).max(0.0),
            is_natural: true,
            ..last.minus(first)
        }
    }
}
