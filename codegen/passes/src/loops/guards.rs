//! The tests before a loop's fast copy. Each proves a condition for all of its iterations.
//!
//! An index that is linear in a counter, and does not wrap, is monotonic. A comparison with a fixed
//! bound therefore holds throughout if it holds at the two ends of the counter's range.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{BinaryOp, ClassKind, Label, Local, Operand, Program, Stmt, StmtKind, Ty, UnaryOp, Value};

use super::Interior;
use super::induction::Induction;
use crate::shape::Builder;

/// The most that a counter may travel, and the largest factor that it may have. Their product
/// cannot wrap a `Long`.
const REACH: i64 = 1 << 30;
/// Expressions that are nested deeper are not followed.
const DEEPEST: u32 = 12;

pub struct Guards<'a> {
    pub out: Builder<'a>,
    pub interior: Interior,
    /// Where a failed test goes.
    slow: Label,
    /// The least and greatest value of each counter.
    counters: FxHashMap<Local, [Operand; 2]>,
    /// The counters whose range has been tested, and the linear values computed from them, as `Long`s.
    ends: FxHashMap<Local, [Operand; 2]>,
    non_null: FxHashSet<Operand>,
}

/// A value that is linear in one counter.
#[derive(Clone, Copy)]
struct Line {
    counter: Local,
    /// A bound on how much it changes when the counter changes by one.
    slope: i64,
}

impl<'a> Guards<'a> {
    pub fn new(out: Builder<'a>, interior: Interior, slow: Label) -> Self {
        let (counters, ends, non_null) = Default::default();
        Guards { out, interior, slow, counters, ends, non_null }
    }

    pub fn require(&mut self, op: BinaryOp, left: Operand, right: Operand) {
        let holds = self.out.binary(op, left, right);
        self.out.require(holds, true, self.slow);
    }

    pub fn require_non_null(&mut self, object: Operand) {
        if self.non_null.insert(object) {
            self.require(BinaryOp::Ne, object, Operand::NULL);
        }
    }

    /// `0 <= value < limit`, for a limit that is not negative.
    pub fn require_below(&mut self, value: Operand, limit: Operand) {
        let [value, limit] = [value, limit].map(|operand| self.out.convert(Ty::U64, operand));
        self.require(BinaryOp::Lt, value, limit);
    }

    /// Makes it safe to load before the loop, whether or not the loop would. False if nothing can.
    pub fn require_readable(&mut self, program: &Program, load: &Value) -> bool {
        let object = *load.operands()[0];
        let Ty::Ref(held) = self.out.function.type_of(object) else { return false };
        let fits = match *load {
            Value::Length(_) => matches!(program.classes[held].kind, ClassKind::Rail(_) | ClassKind::String),
            Value::LoadField { field, .. } => program.is_subclass(held, program.fields[field].owner),
            Value::LoadElement { class, .. } => held == class,
            _ => false,
        };
        if !fits || object == Operand::NULL {
            return false;
        }
        self.require_non_null(object);
        if let Value::LoadElement { index, .. } = *load {
            let length = self.out.value(Ty::I64, Value::Length(object));
            self.require_below(index, length);
        }
        true
    }

    /// Runs a call before the loop. If it throws, the original loop runs, and throws in its turn.
    pub fn require_success(&mut self, call: &Stmt) {
        let exception = self.out.function.new_local(Ty::Ref(Program::THROWABLE));
        let handler = vec![self.out.stmt(StmtKind::Break(self.slow))];
        self.out.push(StmtKind::Try { body: vec![call.clone()], exception, handler });
    }

    /// For an index that is linear or invariant.
    pub fn require_in_bounds(&mut self, index: Operand, length: Operand) {
        // A counter's own ends are in order, or else the loop does not get to the check.
        if let Some([least, greatest]) = index.as_local().and_then(|local| self.counters.get(&local).copied())
        {
            self.require(BinaryOp::Ge, least, Operand::long(0));
            return self.require(BinaryOp::Lt, greatest, length);
        }
        self.ends(index).into_iter().for_each(|end| self.require_below(end, length));
    }

    /// The same for a limit that is unsigned.
    pub fn require_all_below(&mut self, index: Operand, limit: Operand) {
        let length = self.out.convert(Ty::I64, limit);
        self.require(BinaryOp::Ge, length, Operand::long(0));
        self.require_in_bounds(index, length);
    }

    pub fn add_counter(&mut self, counter: Local, first: Operand, last: Operand) {
        self.counters.insert(counter, [first, last]);
    }

    pub fn forget_counters(&mut self) {
        self.counters.clear();
        self.ends.clear();
    }

    /// Adds the counter of a `while` loop, for the code after its test.
    pub fn add_induction(&mut self, test: &Induction) {
        let ty = self.out.function.type_of(test.bound);
        if ty.bytes() < 4 || test.step.unsigned_abs() >= REACH as u64 {
            return;
        }
        let start = self.out.value(ty, Value::Use(test.variable.into()));
        let strict = i64::from(matches!(test.op, BinaryOp::Lt | BinaryOp::Gt));
        let mut end =
            self.out.binary(BinaryOp::Sub, test.bound, Operand::int(ty, strict * test.step.signum()));
        // The step past the end must not wrap back into the range.
        let greatest = i64::MAX >> (64 - 8 * ty.bytes());
        if test.step > strict {
            self.require(BinaryOp::Le, test.bound, Operand::int(ty, greatest - test.step));
        } else if -test.step > strict {
            self.require(BinaryOp::Ge, test.bound, Operand::int(ty, -greatest - test.step));
        }
        if test.step.abs() > 1 {
            let distance = self.out.binary(BinaryOp::Sub, end, start);
            self.require_span(if test.step > 0 { [start, end] } else { [end, start] });
            let spare = self.out.binary(BinaryOp::Rem, distance, Operand::int(ty, test.step.abs()));
            end = self.out.binary(BinaryOp::Sub, end, spare);
        }
        if test.step > 0 {
            self.add_counter(test.value, start, end)
        } else {
            self.add_counter(test.value, end, start)
        }
    }

    /// The same for a counter that rises by an invariant `stride`. Its last value takes a division to find.
    pub fn add_strided_induction(&mut self, test: &Induction, stride: Operand) {
        if self.out.function.type_of(test.bound) != Ty::I64 {
            return;
        }
        let start = self.out.value(Ty::I64, Value::Use(test.variable.into()));
        let end = self.out.binary(BinaryOp::Sub, test.bound, Operand::long((test.op == BinaryOp::Lt).into()));
        // No step wraps, or stands still.
        self.require(BinaryOp::Gt, stride, Operand::long(0));
        self.require(BinaryOp::Lt, stride, Operand::long(REACH));
        self.require(BinaryOp::Lt, test.bound, Operand::long(i64::MAX - REACH));
        self.require(test.op, start, test.bound);
        self.require_span([start, end]);
        let distance = self.out.binary(BinaryOp::Sub, end, start);
        let spare = self.out.binary(BinaryOp::Rem, distance, stride);
        let last = self.out.binary(BinaryOp::Sub, end, spare);
        self.add_counter(test.value, start, last);
    }

    fn require_span(&mut self, range: [Operand; 2]) {
        let [first, last] = range.map(|end| self.out.convert(Ty::I64, end));
        let span = self.out.binary(BinaryOp::Sub, last, first);
        self.require_below(span, Operand::long(REACH));
    }

    pub fn is_linear(&self, operand: Operand) -> bool {
        self.line(operand, 0).is_some()
    }

    fn line(&self, operand: Operand, depth: u32) -> Option<Line> {
        let local = operand.as_local().filter(|_| depth < DEEPEST)?;
        if self.counters.contains_key(&local) {
            return Some(Line { counter: local, slope: 1 });
        }
        let ty = self.out.function.type_of(operand);
        let fixed = |operand| self.interior.is_invariant(operand);
        let inner = |operand| self.line(operand, depth + 1);
        let scaled = |line: Line, factor: i64| Some(Line { slope: line.slope.checked_mul(factor)?, ..line });
        let line = match *self.interior.definition(operand)? {
            Value::Use(a) | Value::Unary(UnaryOp::Neg | UnaryOp::Convert, a) => inner(a),
            Value::Select { condition, then, otherwise } if fixed(condition) => {
                match (fixed(then), fixed(otherwise)) {
                    (true, _) => inner(otherwise),
                    (_, true) => inner(then),
                    _ => None,
                }
            }
            Value::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if fixed(b) => inner(a),
            Value::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if fixed(a) => inner(b),
            Value::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) => {
                let (a, b) = (inner(a)?, inner(b)?);
                (a.counter == b.counter).then_some(Line { slope: a.slope + b.slope, ..a })
            }
            Value::Binary(BinaryOp::Mul, a, b) if fixed(a) || fixed(b) => {
                let (moving, factor) = if fixed(b) { (a, b) } else { (b, a) };
                scaled(inner(moving)?, factor.as_int().map_or(Some(REACH), i64::checked_abs)?)
            }
            Value::Binary(BinaryOp::Shl, a, b) => {
                scaled(inner(a)?, 1 << b.as_int().filter(|b| (0..31).contains(b))?)
            }
            _ => None,
        }?;
        (matches!(ty, Ty::I32 | Ty::I64) && line.slope <= 2 * REACH).then_some(line)
    }

    /// The values of a linear or invariant operand at the two ends of its counter's range. They are
    /// computed as `Long`s, so those of an `Int` are right only in their low halves.
    fn ends(&mut self, operand: Operand) -> [Operand; 2] {
        let Some(local) = operand.as_local().filter(|_| !self.interior.is_invariant(operand)) else {
            return [self.out.convert(Ty::I64, operand); 2];
        };
        if let Some(&ends) = self.ends.get(&local) {
            return ends;
        }
        let widens =
            |from| self.out.function.type_of(from).bytes() < self.out.function.type_of(operand).bytes();
        let ends = match (self.counters.get(&local).copied(), self.interior.definition(operand).cloned()) {
            (Some(range), _) => {
                self.require_span(range);
                range.map(|end| self.out.convert(Ty::I64, end))
            }
            (_, Some(Value::Unary(UnaryOp::Convert, a))) if widens(a) => self.exact_ends(a),
            (_, Some(Value::Use(a) | Value::Unary(UnaryOp::Convert, a))) => self.ends(a),
            (_, Some(Value::Unary(op, a))) => {
                self.ends(a).map(|end| self.out.value(Ty::I64, Value::Unary(op, end)))
            }
            (_, Some(Value::Select { condition, then, otherwise })) => {
                let (a, b) = (self.ends(then), self.ends(otherwise));
                [0, 1].map(|end| {
                    self.out.value(Ty::I64, Value::Select { condition, then: a[end], otherwise: b[end] })
                })
            }
            (_, Some(Value::Binary(op, a, b))) => {
                for factor in [a, b] {
                    if op == BinaryOp::Mul && factor.as_int().is_none() && self.interior.is_invariant(factor)
                    {
                        self.require_below(factor, Operand::long(REACH));
                    }
                }
                let (a, b) = (self.ends(a), self.ends(b));
                [0, 1].map(|end| self.out.binary(op, a[end], b[end]))
            }
            _ => unreachable!("only a linear value has ends"),
        };
        self.ends.insert(local, ends);
        ends
    }

    /// The same, and proves that no value between them wraps: going all the way round from one end
    /// that is not negative to another is further than a line can travel.
    fn exact_ends(&mut self, operand: Operand) -> [Operand; 2] {
        let ends = self.ends(operand);
        if operand.as_local().is_some_and(|local| !self.counters.contains_key(&local))
            && !self.interior.is_invariant(operand)
        {
            for end in ends {
                match self.out.function.type_of(operand) {
                    Ty::I32 => self.require_below(end, Operand::long(1 << 31)),
                    _ => self.require(BinaryOp::Ge, end, Operand::long(0)),
                }
            }
        }
        ends
    }

    /// Proves an order between a linear value and an invariant one.
    pub fn require_throughout(&mut self, op: BinaryOp, left: Operand, right: Operand) {
        let (left, right) = (self.exact_ends(left), self.exact_ends(right));
        (0..2).for_each(|end| self.require(op, left[end], right[end]));
    }
}
