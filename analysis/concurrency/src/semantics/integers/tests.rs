//! The meaning of integers against the compiler's constant folding, on random expressions.

use super::*;

const TYPES: [Ty; 8] = [Ty::I8, Ty::I16, Ty::I32, Ty::I64, Ty::U8, Ty::U16, Ty::U32, Ty::U64];
const OPERATORS: [BinaryOp; 11] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, ShrLogical]
};

/// A term that is evaluated as it is built. Its value is `None` once it is opaque.
#[derive(Clone, Copy, Debug)]
struct Evaluated {
    value: Option<i128>,
    is_constant: bool,
    extent: Extent,
}

#[derive(Default)]
struct Evaluator {
    has_assumed: bool,
}

impl Integers for Evaluator {
    type Number = Evaluated;

    fn constant(&mut self, value: i128) -> Evaluated {
        Evaluated { value: Some(value), is_constant: true, extent: Extent::exactly(value) }
    }

    fn as_constant(&self, number: &Evaluated) -> Option<i128> {
        number.value.filter(|_| number.is_constant)
    }

    fn extent(&mut self, number: &Evaluated) -> Extent {
        number.extent
    }

    fn with_extent(&mut self, number: Evaluated, extent: Extent) -> Evaluated {
        Evaluated { extent, ..number }
    }

    fn exact(&mut self, op: Exact, a: &Evaluated, b: &Evaluated) -> Evaluated {
        let value = a.value.zip(b.value).and_then(|(a, b)| match op {
            Exact::Add => a.checked_add(b),
            Exact::Subtract => a.checked_sub(b),
            Exact::Multiply => a.checked_mul(b),
            Exact::Divide => a.checked_div(b),
            Exact::Remainder => a.checked_rem(b),
            Exact::FloorDivide => a.checked_div_euclid(b),
            Exact::PowerOfTwo => (0..64).contains(&a).then(|| 1 << a),
            Exact::AddIfNegative => Some(if a < 0 { a + b } else { a }),
            Exact::Wrap(ty) => Some(wrapped(a, ty)),
        });
        Evaluated { value, is_constant: false, extent: Extent::SIZE }
    }

    fn opaque(&mut self, _: Opaque, _: &Evaluated, _: &Evaluated) -> Evaluated {
        Evaluated { value: None, is_constant: false, extent: Extent::SIZE }
    }

    fn assume_no_overflow(&mut self) {
        self.has_assumed = true;
    }
}

/// Builds an expression, and gives it with the value that compiled code computes.
struct Expressions {
    random: fastrand::Rng,
    terms: Evaluator,
    /// Unknown sizes are among the leaves. They are small, as the assumption says.
    has_sizes: bool,
}

impl Expressions {
    fn leaf(&mut self, ty: Ty) -> (Evaluated, i128) {
        let (least, greatest) = limits(ty);
        let bits = self.random.u32(..64);
        let corners =
            [least, greatest, -1, 0, 1, 2, 1 << bits, (1 << bits) - 1, -1 << bits, self.random.i128(..)];
        let value = wrapped(corners[self.random.usize(..corners.len())], ty);
        let unknown = |value, extent| (Evaluated { value: Some(value), is_constant: false, extent }, value);
        match self.random.u8(..4) {
            0 => (self.terms.constant(value), value),
            1 => unknown(value, Extent::whole(ty)),
            2 if self.has_sizes => unknown(self.random.i128(least.max(-3)..=3), Extent::unknown(ty)),
            _ => unknown(self.random.i128(0..=9), Extent::between(0.0, 9.0)),
        }
    }

    fn any_type(&mut self) -> Ty {
        TYPES[self.random.usize(..TYPES.len())]
    }

    fn expression(&mut self, ty: Ty, depth: u32) -> Option<(Evaluated, i128)> {
        if depth == 0 {
            return Some(self.leaf(ty));
        }
        let (term, folded, shown) = if self.random.u8(..4) == 0 {
            let op = [UnaryOp::Neg, UnaryOp::Not, UnaryOp::Convert][self.random.usize(..3)];
            let from = if op == UnaryOp::Convert { self.any_type() } else { ty };
            let (a, x) = self.expression(from, depth - 1)?;
            (
                unary(&mut self.terms, op, from, ty, &a),
                op.fold(constant_of(from, x), ty),
                format!("{op:?} {a:?}"),
            )
        } else {
            let op = OPERATORS[self.random.usize(..OPERATORS.len())];
            let second_depth = self.random.u32(..depth);
            let ((a, x), (b, y)) = (self.expression(ty, depth - 1)?, self.expression(ty, second_depth)?);
            let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::ShrLogical);
            let is_midpoint = op == BinaryOp::ShrLogical && x < 0 && !a.extent.is_sure;
            // These would be sizes that overflow.
            if is_midpoint || (is_shift && !b.extent.is_sure && !(0..=5).contains(&y)) {
                return None;
            }
            let folded = op.fold(constant_of(ty, x), constant_of(ty, y));
            (binary(&mut self.terms, op, ty, &a, &b), folded, format!("{a:?} {op:?} {b:?}"))
        };
        let Const::Int(_, bits) = folded? else { return None };
        let value = value_of(ty, bits);
        assert!(term.value.is_none_or(|found| found == value), "{ty:?} {shown} gives {term:?}, not {value}");
        let (slack, Extent { low, high, is_sure, is_natural, .. }) =
            (value.abs() as f64 * 1e-12, term.extent);
        assert!(
            !is_sure || (low - slack..=high + slack).contains(&(value as f64)),
            "{ty:?} {shown}: {value} {term:?}"
        );
        assert!(!is_natural || value >= 0, "{ty:?} {shown}: {value} {term:?}");
        Some((Evaluated { value: Some(value), ..term }, value))
    }
}

fn try_expressions(has_sizes: bool) -> Evaluator {
    let mut expressions =
        Expressions { random: fastrand::Rng::with_seed(1), terms: Evaluator::default(), has_sizes };
    let mut build = |_: &u32| {
        let ty = expressions.any_type();
        expressions.expression(ty, 3).is_some()
    };
    assert!((0..50_000).filter(&mut build).count() > 20_000);
    expressions.terms
}

#[test]
fn bounded_operands_give_the_folded_value_with_no_assumption() {
    assert!(!try_expressions(false).has_assumed);
}

#[test]
fn small_sizes_give_the_folded_value() {
    assert!(try_expressions(true).has_assumed);
}
