//! Range analysis: intervals of integers, one symbolic upper bound, and what tests add to them.

use xten_ir::{BinaryOp, Check, Const, Local, Operand, Program, Ty, UnaryOp, Value};

use super::Simplifier;
use super::facts::{Expression, Known};
use crate::comparison;

/// Both ends are included. A `U64` is read as an `I64`, so only its lower half is ordered rightly.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    const LENGTH: Range = Range { low: 0, high: i64::MAX };

    pub fn of_type(ty: Ty) -> Range {
        let spare = 64 - 8 * ty.bytes();
        if ty.is_signed() || spare == 0 {
            Range { low: i64::MIN >> spare, high: i64::MAX >> spare }
        } else {
            Range { low: 0, high: (u64::MAX >> spare) as i64 }
        }
    }

    /// The hull of exact results, if none of them wraps.
    fn hull(ty: Ty, results: &[i128]) -> Option<Range> {
        let low = i64::try_from(*results.iter().min()?).ok()?;
        let high = i64::try_from(*results.iter().max()?).ok()?;
        Some(Range { low, high }).filter(|range| range.fits(ty))
    }

    pub fn fits(self, ty: Ty) -> bool {
        let all = Range::of_type(ty);
        all.low <= self.low && self.high <= all.high
    }

    fn of_binary(op: BinaryOp, ty: Ty, a: Range, b: Range) -> Option<Range> {
        let corners = |combine: fn(i128, i128) -> i128| {
            let pairs = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            Range::hull(ty, &pairs.map(|(x, y)| combine(x.into(), y.into())))
        };
        let ordered = ty != Ty::U64 || a.low >= 0;
        let is_count = b.low >= 0 && b.high < i64::from(8 * ty.bytes());
        match op {
            BinaryOp::Add => corners(|x, y| x + y),
            BinaryOp::Sub => corners(|x, y| x - y),
            BinaryOp::Mul => corners(|x, y| x * y),
            BinaryOp::Div if ordered && b.low > 0 => corners(|x, y| x / y),
            BinaryOp::Rem if b.low > 0 => Some(Range {
                low: if a.low >= 0 || ty.is_unsigned() { 0 } else { 1 - b.high },
                high: b.high - 1,
            }),
            BinaryOp::Shl if is_count => corners(|x, y| x << y),
            BinaryOp::Shr if is_count && ordered => corners(|x, y| x >> y),
            BinaryOp::ShrLogical if is_count && a.low >= 0 => corners(|x, y| x >> y),
            BinaryOp::And => {
                let high = [a, b].into_iter().filter(|side| side.low >= 0).map(|side| side.high).min()?;
                Some(Range { low: 0, high })
            }
            BinaryOp::Or | BinaryOp::Xor if a.low >= 0 && b.low >= 0 => {
                Some(Range { low: 0, high: i64::MAX >> ((a.high | b.high | 1).leading_zeros() - 1) })
            }
            _ => None,
        }
    }
}

impl Simplifier<'_> {
    fn known(&self, operand: Operand) -> Known {
        operand.as_local().map_or_else(Known::default, |local| self.facts.known(local))
    }

    pub(super) fn range(&self, operand: Operand) -> Range {
        match operand.as_int() {
            Some(value) => Range { low: value, high: value },
            None => self.known(operand).range.unwrap_or_else(|| Range::of_type(self.type_of(operand))),
        }
    }

    pub(super) fn constant(&self, operand: Operand) -> Option<Const> {
        let known = self.known(operand);
        let single = known.range.filter(|range| range.low == range.high);
        known.truth.map(Const::Bool).or_else(|| Some(Const::Int(self.type_of(operand), single?.low)))
    }

    pub(super) fn is_non_null(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Const(Const::String(_))) || self.known(operand).non_null
    }

    /// What follows about a new value from how it is computed.
    pub(super) fn infer(&self, ty: Ty, value: &Value) -> Known {
        let mut known = Known::default();
        match *value {
            Value::New(_) | Value::NewRail { .. } => known.non_null = true,
            Value::Length(text) if self.type_of(text) == Ty::Ref(Program::STRING) => {
                known.range = Some(Range { low: 0, high: i32::MAX.into() });
            }
            Value::Length(_) => known.range = Some(Range::LENGTH),
            _ if !ty.is_integer() => {}
            Value::Unary(UnaryOp::Convert, from) if self.type_of(from).is_integer() => {
                known.range = Some(self.range(from)).filter(|range| range.fits(ty));
            }
            Value::Select { then, otherwise, .. } => {
                let (a, b) = (self.range(then), self.range(otherwise));
                known.range = Some(Range { low: a.low.min(b.low), high: a.high.max(b.high) });
            }
            Value::Binary(op, left, right) => {
                known.range = Range::of_binary(op, ty, self.range(left), self.range(right));
                known.at_most = match (op, self.known(left).at_most, right.as_int()) {
                    (BinaryOp::Add, Some((base, offset)), Some(step)) if known.range.is_some() => {
                        offset.checked_add(step).map(|offset| (base, offset))
                    }
                    _ => None,
                };
            }
            _ => {}
        }
        known
    }

    /// The operand as another value plus a constant, with no wrapping.
    pub(super) fn linear(&self, operand: Operand) -> Option<(Local, i64)> {
        if let Some(&Value::Binary(BinaryOp::Add, base, step)) = self.definition(operand)
            && let Some(offset) = step.as_int()
            && Range::of_binary(BinaryOp::Add, self.type_of(operand), self.range(base), self.range(step))
                .is_some()
        {
            return Some((base.as_local()?, offset));
        }
        Some((operand.as_local()?, 0))
    }

    /// Whether `left + gap <= right` is certain.
    fn is_at_most(&self, left: Operand, gap: i64, right: Operand) -> bool {
        if i128::from(self.range(left).high) + i128::from(gap) <= self.range(right).low.into() {
            return true;
        }
        let Some((base, limit)) = self.linear(right) else { return false };
        [self.known(left).at_most, self.linear(left)]
            .into_iter()
            .flatten()
            .any(|(other, offset)| other == base && offset.checked_add(gap).is_some_and(|sum| sum <= limit))
    }

    fn are_ordered(&self, left: Operand, right: Operand) -> bool {
        let ty = self.type_of(left);
        ty.is_integer() && (ty != Ty::U64 || (self.range(left).low >= 0 && self.range(right).low >= 0))
    }

    /// The outcome of a comparison of integers, if it is certain.
    pub(super) fn decide(&self, op: BinaryOp, left: Operand, right: Operand) -> Option<bool> {
        if !self.are_ordered(left, right) {
            return None;
        }
        let holds = |op| match op {
            BinaryOp::Lt => self.is_at_most(left, 1, right),
            BinaryOp::Le => self.is_at_most(left, 0, right),
            BinaryOp::Gt => self.is_at_most(right, 1, left),
            BinaryOp::Ge => self.is_at_most(right, 0, left),
            BinaryOp::Ne => self.is_at_most(left, 1, right) || self.is_at_most(right, 1, left),
            _ => left == right,
        };
        if holds(op) { Some(true) } else { holds(comparison::negated(op)).then_some(false) }
    }

    /// Learns that `left + gap <= right`.
    pub(super) fn assume_at_most(&mut self, left: Operand, gap: i64, right: Operand) {
        let (a, b) = (self.range(left), self.range(right));
        let (high, low) = (a.high.min(b.high.saturating_sub(gap)), b.low.max(a.low.saturating_add(gap)));
        // An empty range means that the path cannot be taken, and nothing need be learnt.
        if high < a.low || low > b.high {
            return;
        }
        let bound = self.linear(right).and_then(|(base, offset)| Some((base, offset.checked_sub(gap)?)));
        if let Operand::Local(local) = left {
            self.facts.refine(local, |known| {
                known.range = Some(Range { high, ..a });
                known.at_most = bound.or(known.at_most);
            });
        }
        if let Operand::Local(local) = right {
            self.facts.refine(local, |known| known.range = Some(Range { low, ..b }));
        }
    }

    /// Learns the value of a condition, and what follows from it.
    pub(super) fn assume(&mut self, condition: Operand, truth: bool) {
        let Operand::Local(local) = condition else { return };
        if self.facts.known(local).truth.is_some() {
            return;
        }
        self.facts.refine(local, |known| known.truth = Some(truth));
        match self.definition(condition).cloned() {
            Some(Value::Unary(UnaryOp::Not, inner)) => self.assume(inner, !truth),
            Some(Value::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b))
                if truth == (op == BinaryOp::And) =>
            {
                self.assume(a, truth);
                self.assume(b, truth);
            }
            Some(Value::InstanceOf { object, .. }) if truth => self.assume_non_null(object),
            Some(Value::Binary(op, a, b)) if op.is_comparison() => {
                match if truth { op } else { comparison::negated(op) } {
                    BinaryOp::Ne if b == Operand::NULL => self.assume_non_null(a),
                    _ if !self.are_ordered(a, b) => {}
                    BinaryOp::Lt => self.assume_at_most(a, 1, b),
                    BinaryOp::Le => self.assume_at_most(a, 0, b),
                    BinaryOp::Gt => self.assume_at_most(b, 1, a),
                    BinaryOp::Ge => self.assume_at_most(b, 0, a),
                    BinaryOp::Eq if b.as_int().is_some() => {
                        self.assume_at_most(a, 0, b);
                        self.assume_at_most(b, 0, a);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    pub(super) fn assume_non_null(&mut self, operand: Operand) {
        if let Operand::Local(local) = operand
            && !self.is_non_null(operand)
        {
            self.facts.refine(local, |known| known.non_null = true);
        }
    }

    /// Emits the check unless it is sure to pass, and learns that it did.
    pub(super) fn check(&mut self, check: Check) {
        let passes = match check {
            Check::NotNull(object) => self.is_non_null(object),
            Check::NonZero(divisor) => self.range(divisor).low > 0 || self.range(divisor).high < 0,
            Check::InBounds { index, length } => {
                self.range(index).low >= 0 && self.is_at_most(index, 1, length)
            }
        };
        if passes || self.facts.results(&Expression::Check(check)).is_some() {
            return;
        }
        self.emit(xten_ir::StmtKind::Check(check));
        if let Check::NotNull(object) = check {
            return self.assume_non_null(object);
        }
        self.facts.record(Expression::Check(check), Default::default());
        if let Check::InBounds { index, length } = check {
            self.assume_at_most(Operand::long(0), 0, index);
            self.assume_at_most(index, 1, length);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_holds_every_result() {
        use BinaryOp::*;
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let ty = random.choice([Ty::I8, Ty::U8, Ty::I32, Ty::U32, Ty::I64, Ty::U64]).unwrap();
            let op = random.choice([Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, ShrLogical]).unwrap();
            let mut sample = || {
                let mut ends = [(); 3].map(|()| ty.wrap(random.i64(..) >> random.u32(0..64)));
                ends.sort_unstable();
                (Range { low: ends[0], high: ends[2] }, Const::Int(ty, ends[random.usize(0..3)]))
            };
            let ((a, x), (b, y)) = (sample(), sample());
            if let (Some(range), Some(Const::Int(_, result))) =
                (Range::of_binary(op, ty, a, b), op.fold(x, y))
            {
                assert!(
                    (range.low..=range.high).contains(&result),
                    "{x:?} {op:?} {y:?} is outside {range:?}"
                );
            }
        }
    }
}
