//! The one meaning of constants and of the operators on integers, for any tracer's terms.
//!
//! A term stands for the number that the program means: a `ULong` is never negative. So comparisons need no
//! type, and each operation is done on unbounded integers and then brought back into its type. That wraps
//! exactly, unless the [`Extent`] shows that only an overflowing size could need it. An operation that has
//! no case here gives an opaque result.

use xten_ir::{BinaryOp, Const, Ty, UnaryOp};

use super::extent::{Extent, limits};

/// A result that can be this many times too large for its type is opaque: no solver would make use of it.
const MOST_WRAPS: f64 = (1_u64 << 40) as f64;

/// The operations on unbounded integers that a tracer provides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exact {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero. The divisor is not zero.
    Divide,
    Remainder,
    /// Rounds down. The divisor is positive.
    FloorDivide,
    /// Two to the power of the first operand, which is from 0 to 63.
    PowerOfTwo,
    /// The first operand, plus the second if the first is negative.
    AddIfNegative,
    /// The value of this type that has the low bits of the first operand.
    Wrap(Ty),
}

/// An operation of which nothing is known but that equal operands give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opaque {
    Binary(BinaryOp, Ty),
    Wrap(Ty),
}

pub(crate) trait Integers {
    type Number: Clone;

    fn constant(&mut self, value: i128) -> Self::Number;
    fn as_constant(&self, number: &Self::Number) -> Option<i128>;
    fn extent(&mut self, number: &Self::Number) -> Extent;
    /// Notes what is known of a result, for [`Self::extent`] to give.
    fn with_extent(&mut self, number: Self::Number, extent: Extent) -> Self::Number;
    fn exact(&mut self, op: Exact, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn opaque(&mut self, op: Opaque, a: &Self::Number, b: &Self::Number) -> Self::Number;
    /// The result under way is right only if a size or an index does not overflow.
    fn assume_no_overflow(&mut self);
    /// Whether the code under way has the model [`Sizes`](xten_ir::Model::Sizes).
    fn computes_sizes(&self) -> bool {
        false
    }
}

/// The number that an integer constant stands for.
pub(crate) fn value_of(ty: Ty, bits: i64) -> i128 {
    if ty == Ty::U64 { (bits as u64).into() } else { bits.into() }
}

pub(crate) fn constant_of(ty: Ty, value: i128) -> Const {
    Const::Int(ty, ty.wrap(value as i64))
}

pub(crate) fn wrapped(value: i128, ty: Ty) -> i128 {
    value_of(ty, ty.wrap(value as i64))
}

/// Both types are integers.
pub(crate) fn unary<I: Integers>(terms: &mut I, op: UnaryOp, from: Ty, to: Ty, a: &I::Number) -> I::Number {
    let mut arithmetic = Arithmetic { terms, ty: to };
    let (source, target) = (limits(from), limits(to));
    match op {
        UnaryOp::Convert | UnaryOp::Bitcast if target.0 <= source.0 && source.1 <= target.1 => a.clone(),
        UnaryOp::Convert | UnaryOp::Bitcast => arithmetic.drop_high_bits(a.clone()),
        UnaryOp::Neg => {
            let zero = arithmetic.terms.constant(0);
            let negated = arithmetic.exact(Exact::Subtract, &zero, a);
            arithmetic.fit(negated)
        }
        UnaryOp::Not => {
            let ones = arithmetic.terms.constant(wrapped(-1, to));
            arithmetic.exact(Exact::Subtract, &ones, a)
        }
    }
}

/// `ty` is the type of the first operand and of the result: `op` is no comparison.
pub(crate) fn binary<I: Integers>(
    terms: &mut I,
    op: BinaryOp,
    ty: Ty,
    a: &I::Number,
    b: &I::Number,
) -> I::Number {
    if let (Some(x), Some(y)) = (terms.as_constant(a), terms.as_constant(b))
        && let Some(Const::Int(_, bits)) = op.fold(constant_of(ty, x), constant_of(ty, y))
    {
        return terms.constant(value_of(ty, bits));
    }
    let mut arithmetic = Arithmetic { terms, ty };
    let mut fitted = |op| {
        let result = arithmetic.exact(op, a, b);
        arithmetic.fit(result)
    };
    match op {
        BinaryOp::Add => fitted(Exact::Add),
        BinaryOp::Sub => fitted(Exact::Subtract),
        BinaryOp::Mul => fitted(Exact::Multiply),
        BinaryOp::Div => arithmetic.divide(a, b),
        BinaryOp::Rem => arithmetic.exact(Exact::Remainder, a, b),
        BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrLogical => arithmetic.shift(op, a, b),
        BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => arithmetic.bitwise(op, a, b),
        BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => {
            arithmetic.opaque(Opaque::Binary(op, ty), a, b, Extent::between(0.0, 1.0))
        }
    }
}

/// The operations whose result has the type `ty`.
struct Arithmetic<'t, I> {
    terms: &'t mut I,
    ty: Ty,
}

impl<I: Integers> Arithmetic<'_, I> {
    fn width(&self) -> i128 {
        8 * i128::from(self.ty.bytes())
    }

    fn exact(&mut self, op: Exact, a: &I::Number, b: &I::Number) -> I::Number {
        let (x, y) = (self.terms.extent(a), self.terms.extent(b));
        let extent = match op {
            Exact::Add => x.plus(y),
            Exact::Subtract => x.minus(y),
            Exact::Multiply => x.times(y),
            Exact::Divide | Exact::FloorDivide => x.over(y),
            Exact::Remainder => x.remainder(y),
            Exact::PowerOfTwo if x.is_sure => Extent::between(1.0, x.high.min(63.0).exp2()),
            Exact::PowerOfTwo => Extent::LENGTH,
            Exact::AddIfNegative => Extent::between(0.0, y.high - 1.0),
            Exact::Wrap(ty) => Extent::whole(ty),
        };
        let result = self.terms.exact(op, a, b);
        self.terms.with_extent(result, extent)
    }

    fn by_constant(&mut self, op: Exact, a: &I::Number, b: i128) -> I::Number {
        let b = self.terms.constant(b);
        self.exact(op, a, &b)
    }

    fn opaque(&mut self, op: Opaque, a: &I::Number, b: &I::Number, extent: Extent) -> I::Number {
        let result = self.terms.opaque(op, a, b);
        self.terms.with_extent(result, if extent.fits(self.ty) { extent } else { Extent::whole(self.ty) })
    }

    /// Brings an unbounded result into the type.
    fn fit(&mut self, number: I::Number) -> I::Number {
        let (ty, extent) = (self.ty, self.terms.extent(&number));
        if let Some(value) = self.terms.as_constant(&number) {
            return self.terms.constant(wrapped(value, ty));
        }
        if extent.is_sure && extent.fits(ty) {
            return number;
        }
        if self.terms.computes_sizes() && !extent.is_wide(ty) {
            self.terms.assume_no_overflow();
            return number;
        }
        let whole = Extent::whole(ty);
        let is_size = ty.bytes() >= 4 && !extent.is_sure;
        if is_size && extent.fits(ty) && (ty.is_signed() || extent.is_natural) {
            self.terms.assume_no_overflow();
            number
        } else if is_size && ty.is_unsigned() && extent.magnitude() < whole.high / 2.0 {
            self.terms.assume_no_overflow();
            self.by_constant(Exact::AddIfNegative, &number, 1 << self.width())
        } else if extent.magnitude() <= whole.high * MOST_WRAPS && extent.magnitude() < 2_f64.powi(72) {
            self.by_constant(Exact::Wrap(ty), &number, 0)
        } else {
            let zero = self.terms.constant(0);
            self.opaque(Opaque::Wrap(ty), &number, &zero, whole)
        }
    }

    /// Likewise for a conversion or a shift, by which a program can take the low bits of a huge value on purpose.
    fn drop_high_bits(&mut self, number: I::Number) -> I::Number {
        if self.terms.extent(&number).may_be_huge {
            self.by_constant(Exact::Wrap(self.ty), &number, 0)
        } else {
            self.fit(number)
        }
    }

    /// Only the least value divided by -1 leaves the type.
    fn divide(&mut self, a: &I::Number, b: &I::Number) -> I::Number {
        let quotient = self.exact(Exact::Divide, a, b);
        let divisor = self.terms.extent(b);
        if divisor.is_natural || (divisor.is_sure && divisor.high < -1.0) {
            quotient
        } else {
            self.fit(quotient)
        }
    }

    /// What is left of a division by a power of two that rounds down.
    fn low_bits(&mut self, number: &I::Number, power: i128) -> I::Number {
        let quotient = self.by_constant(Exact::FloorDivide, number, power);
        let whole = self.by_constant(Exact::Multiply, &quotient, power);
        let rest = self.terms.exact(Exact::Subtract, number, &whole);
        self.terms.with_extent(rest, Extent::between(0.0, (power - 1) as f64))
    }

    /// Two to the power of a shift's count, which is taken modulo the width.
    fn power(&mut self, count: &I::Number) -> I::Number {
        let (width, extent) = (self.width(), self.terms.extent(count));
        if let Some(count) = self.terms.as_constant(count) {
            return self.terms.constant(1 << count.rem_euclid(width));
        }
        let count = if extent.is_sure && extent.is_natural && extent.high < width as f64 {
            count.clone()
        } else if !extent.is_sure && !extent.is_wide(Ty::I32) && !extent.may_be_huge {
            self.terms.assume_no_overflow();
            count.clone()
        } else {
            self.low_bits(count, width)
        };
        self.by_constant(Exact::PowerOfTwo, &count, 0)
    }

    fn shift(&mut self, op: BinaryOp, a: &I::Number, count: &I::Number) -> I::Number {
        let (power, extent) = (self.power(count), self.terms.extent(a));
        if op == BinaryOp::Shl {
            let product = self.exact(Exact::Multiply, a, &power);
            return self.drop_high_bits(product);
        }
        if op == BinaryOp::Shr || self.ty.is_unsigned() || extent.is_natural {
            return self.exact(Exact::FloorDivide, a, &power);
        }
        let unsigned = self.by_constant(Exact::AddIfNegative, a, 1 << self.width());
        let shifted = self.exact(Exact::FloorDivide, &unsigned, &power);
        match self.terms.as_constant(&power) {
            // The midpoint of two indices is an index.
            Some(2..) if !extent.is_sure && !extent.is_wide(self.ty) => {
                self.terms.with_extent(shifted, Extent { may_be_huge: true, ..Extent::LENGTH })
            }
            Some(2..) => shifted,
            _ => self.by_constant(Exact::Wrap(self.ty), &shifted, 0),
        }
    }

    /// These have a meaning in arithmetic if one operand is a constant whose ones are all in a row.
    fn bitwise(&mut self, op: BinaryOp, a: &I::Number, b: &I::Number) -> I::Number {
        let (x, y) = (self.terms.extent(a), self.terms.extent(b));
        let natural = [x, y].into_iter().filter(|extent| op == BinaryOp::And && extent.is_natural);
        let least = natural.min_by(|x, y| x.high.total_cmp(&y.high));
        let extent = least.map_or(x.bits(y), |least| Extent { low: 0.0, ..least });
        let masked = self
            .terms
            .as_constant(b)
            .map(|mask| (a, mask))
            .or(self.terms.as_constant(a).map(|mask| (b, mask)));
        let Some((value, mask, common)) =
            masked.and_then(|(value, mask)| Some((value, mask, self.under_mask(value, mask)?)))
        else {
            return self.opaque(Opaque::Binary(op, self.ty), a, b, extent);
        };
        let mask = self.terms.constant(mask);
        let mut result = common.clone();
        if op != BinaryOp::And {
            let sum = self.terms.exact(Exact::Add, value, &mask);
            result = self.terms.exact(Exact::Subtract, &sum, &common);
        }
        if op == BinaryOp::Xor {
            result = self.terms.exact(Exact::Subtract, &result, &common);
        }
        self.terms.with_extent(result, extent)
    }

    fn under_mask(&mut self, value: &I::Number, mask: i128) -> Option<I::Number> {
        if mask == 0 {
            return Some(self.terms.constant(0));
        }
        let lowest = mask & -mask;
        let upper = match mask + lowest {
            0 => value.clone(),
            end if end > 0 && end.count_ones() == 1 => self.low_bits(value, end),
            _ => return None,
        };
        let lower = if lowest == 1 { self.terms.constant(0) } else { self.low_bits(value, lowest) };
        Some(self.terms.exact(Exact::Subtract, &upper, &lower))
    }
}

#[cfg(test)]
mod tests;
