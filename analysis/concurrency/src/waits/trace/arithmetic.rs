//! Operations on numbers. What is not linear becomes an unknown function, with such facts as are cheap.

use rustc_hash::FxHashMap;
use xten_ir::effects::PLACE_COUNT;
use xten_ir::{BinaryOp, ClassId, Const, Intrinsic, Ty, UnaryOp};
use xten_omega::Linear;
use xten_source::Name;

use super::objects::StmtId;
use super::{ActivityId, Slot, Tracer};
use crate::base::InstanceId;
use crate::ledger::Assumption;
use crate::semantics::extent::{Extent, limits};
use crate::semantics::inputs::Input;
use crate::semantics::integers::{self, Exact, Integers, Opaque};
use crate::waits::logic::{Guard, Leaf, Object, Precision, UnknownFunction, Value};

/// The unknown functions that more than one statement can apply.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Function {
    /// Of floats, or between a float and an integer: from the first type to the second.
    Unary(UnaryOp, Ty, Ty),
    Binary(BinaryOp, Ty),
    /// One that is not linear.
    Exact(Exact),
    Opaque(Opaque),
    /// Division by a positive constant, rounded down.
    Floor(i128),
    Intrinsic(Intrinsic, Ty),
    Service(Name),
    /// Of an unknown identity: what an immutable slot holds.
    Slot(Slot),
    /// Of an unknown identity: whether it has the class.
    Instance(ClassId),
    /// Of an unknown identity: which of these candidates it is.
    Selector(Vec<Object>),
    /// Of an unknown identity: which of the targets of a call its class has.
    Class(StmtId, InstanceId),
    /// Of an unknown identity: a coordinate of its index.
    Coordinate(usize),
    /// Of an index: what a havocked location that never changes holds.
    Constant(Object, Slot),
    /// Of an index and so many counters: what an activity reads from a havocked location after so many stores.
    Reference(Object, Slot, ActivityId, u32, usize),
}

#[derive(Default)]
pub(super) struct Functions(FxHashMap<Function, UnknownFunction>);

impl Tracer<'_> {
    pub(super) fn apply(&mut self, function: Function, args: impl Into<Vec<Linear>>) -> Linear {
        let args = args.into();
        let unknown = match self.functions.0.get(&function) {
            Some(&unknown) => unknown,
            None => self.define(function, args.len()),
        };
        self.logic.apply(unknown, args).into()
    }

    fn define(&mut self, function: Function, arity: usize) -> UnknownFunction {
        let logic = &mut self.logic;
        let params: Vec<_> = (0..arity).map(|position| logic.index(position)).collect();
        let unknown = logic.unknown(&params, Precision::Inexact);
        let result = logic.apply(unknown, params.iter().map(|&param| param.into()).collect());
        let facts = match &function {
            Function::Floor(divisor) => {
                logic.set_precision(result, Precision::Exact);
                let multiple = Linear::var(result) * *divisor;
                vec![logic.at_most(&multiple, params[0]), logic.less(params[0], multiple + *divisor)]
            }
            Function::Exact(Exact::Wrap(ty)) => {
                let ((least, greatest), wraps) = (limits(*ty), logic.fresh(&params, Precision::Exact));
                logic.set_precision(result, Precision::Exact);
                let wrapped = Linear::var(params[0]).plus_multiple(&wraps.into(), least - greatest - 1);
                vec![
                    logic.at_most(least, result),
                    logic.at_most(result, greatest),
                    logic.equal(result, wrapped),
                ]
            }
            // Enough for neighbours on a ring: `(i + 1) % n`.
            Function::Exact(Exact::Remainder) => {
                let (a, n) = (Linear::var(params[0]), Linear::var(params[1]));
                let cases = [
                    (
                        [logic.at_most(0, &a), logic.less(0, &n)],
                        [logic.at_most(0, result), logic.less(result, &n)],
                    ),
                    ([logic.at_most(0, &a), logic.less(&a, &n)], [logic.equal(result, &a), Guard::TRUE]),
                    (
                        [logic.at_most(&n, &a), logic.less(&a, n.clone() * 2)],
                        [logic.equal(result, a.clone() - &n), Guard::TRUE],
                    ),
                ];
                let mut fact = |(given, then): ([Guard; 2], [Guard; 2])| {
                    let (given, then) = (logic.all(given), logic.all(then));
                    logic.implies(given, then)
                };
                cases.into_iter().map(&mut fact).collect()
            }
            Function::Slot(Slot::Length) | Function::Constant(_, Slot::Length) => {
                vec![logic.at_most(0, result)]
            }
            Function::Service(name) if name == PLACE_COUNT => {
                logic.set_precision(result, Precision::Exact);
                self.trace.inputs.push((Input::Places, result));
                vec![logic.less(0, result)]
            }
            _ => Vec::new(),
        };
        facts.into_iter().for_each(|fact| logic.assume(result, fact));
        self.functions.0.insert(function, unknown);
        unknown
    }

    pub(super) fn unary(&mut self, op: UnaryOp, from: Ty, to: Ty, operand: &Value) -> Value {
        if from == Ty::Bool {
            let truth = self.logic.is_positive(operand);
            let opposite = self.logic.not(truth);
            return self.logic.boolean(opposite);
        }
        let mut cases = operand.cases().to_vec();
        for (_, leaf) in &mut cases {
            let Leaf::Number(number) = leaf else { continue };
            *number = if from.is_integer() && to.is_integer() {
                integers::unary(self, op, from, to, number)
            } else {
                let folded = constant(from, number).and_then(|constant| op.fold(constant, to));
                folded.map_or_else(|| self.apply(Function::Unary(op, from, to), [number.clone()]), number_of)
            };
        }
        self.logic.value(cases)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Ty, left: &Value, right: &Value) -> Value {
        if ty == Ty::Bool {
            let (a, b) = (self.logic.is_positive(left), self.logic.is_positive(right));
            let not_b = self.logic.not(b);
            let truth = match op {
                BinaryOp::And => self.logic.and(a, b),
                BinaryOp::Or => self.logic.or(a, b),
                BinaryOp::Eq => self.logic.ite(a, b, not_b),
                _ => self.logic.ite(a, not_b, b),
            };
            return self.logic.boolean(truth);
        }
        if let Some([left, right]) = self.logic.narrowed([left, right]) {
            return self.binary(op, ty, &left, &right);
        }
        let mut options = Vec::new();
        for (guard, left, right) in self.logic.pairs(left, right, self.path) {
            let value = match (left, right) {
                _ if op.is_comparison() => {
                    let truth = self.compare(op, ty, left, right);
                    self.logic.boolean(truth)
                }
                (Leaf::Number(a), Leaf::Number(b)) if ty.is_integer() => {
                    Value::number(integers::binary(self, op, ty, a, b))
                }
                (Leaf::Number(a), Leaf::Number(b)) => Value::number(self.of_floats(op, ty, a, b)),
                _ => continue,
            };
            options.push((guard, value));
        }
        self.logic.select(options)
    }

    fn compare(&mut self, op: BinaryOp, ty: Ty, left: &Leaf, right: &Leaf) -> Guard {
        let equal = match (left, right) {
            (Leaf::Number(a), Leaf::Number(b)) => match op {
                _ if ty.is_float() => {
                    let outcome = self.of_floats(op, ty, a, b);
                    return self.logic.less(0, outcome);
                }
                _ if ty.is_pointer()
                    && b.as_constant() == Some(0)
                    && self.heap.concatenations.contains(a) =>
                {
                    Guard::FALSE
                }
                BinaryOp::Lt => return self.logic.less(a, b),
                BinaryOp::Le => return self.logic.at_most(a, b),
                BinaryOp::Gt => return self.logic.less(b, a),
                BinaryOp::Ge => return self.logic.at_most(b, a),
                _ => self.logic.equal(a, b),
            },
            (Leaf::Ref(a), Leaf::Ref(b)) => self.logic.same_ref(a, b),
            _ if left.as_constant().or(right.as_constant()).is_some() => Guard::FALSE,
            _ => self.logic.coin(&self.loops),
        };
        if op == BinaryOp::Eq { equal } else { self.logic.not(equal) }
    }

    /// A constant float is its bits.
    fn of_floats(&mut self, op: BinaryOp, ty: Ty, a: &Linear, b: &Linear) -> Linear {
        let folded = constant(ty, a).zip(constant(ty, b)).and_then(|(a, b)| op.fold(a, b));
        folded.map_or_else(|| self.apply(Function::Binary(op, ty), [a.clone(), b.clone()]), number_of)
    }

    /// Rounded towards zero.
    fn quotient(&mut self, dividend: &Linear, divisor: i128) -> Linear {
        let down = self.apply(Function::Floor(divisor), [dividend.clone()]);
        if self.logic.extent(dividend).is_natural {
            return down;
        }
        let up = -self.apply(Function::Floor(divisor), [-dividend.clone()]);
        self.by_sign(dividend, down, up)
    }

    fn by_sign(&mut self, number: &Linear, not_negative: Linear, negative: Linear) -> Linear {
        let condition = self.logic.at_most(0, number);
        let either = self.logic.choose(condition, &Value::number(not_negative), &Value::number(negative));
        let either = self.logic.restrict(&either, self.path);
        self.logic.collapse(&either)
    }
}

impl Integers for Tracer<'_> {
    type Number = Linear;

    fn constant(&mut self, value: i128) -> Linear {
        value.into()
    }

    fn as_constant(&self, number: &Linear) -> Option<i128> {
        number.as_constant()
    }

    fn extent(&mut self, number: &Linear) -> Extent {
        self.logic.extent(number)
    }

    fn with_extent(&mut self, number: Linear, extent: Extent) -> Linear {
        if let [(var, 1)] = *number.terms()
            && number.constant_term() == 0
            && extent.is_wide(Ty::I32)
        {
            self.logic.widen(var, extent);
        }
        // A sum's own is found again from its variables, and one that holds on this path alone must not
        // outlive it.
        if extent != self.logic.extent(&number)
            && !matches!(number.terms(), [(var, _)] if self.loops.contains(var))
        {
            self.logic.set_extent(number.clone(), extent);
        }
        number
    }

    fn exact(&mut self, op: Exact, a: &Linear, b: &Linear) -> Linear {
        let result = match (op, a.as_constant(), b.as_constant()) {
            (Exact::Add, ..) => a.clone() + b,
            (Exact::Subtract, ..) => a.clone() - b,
            (Exact::Multiply, Some(factor), _) => b.clone() * factor,
            (Exact::Multiply, _, Some(factor)) => a.clone() * factor,
            (Exact::Divide | Exact::FloorDivide, _, Some(1)) => a.clone(),
            (Exact::FloorDivide, _, Some(divisor)) => self.apply(Function::Floor(divisor), [a.clone()]),
            (Exact::Divide, _, Some(divisor @ 1..)) => self.quotient(a, divisor),
            (Exact::Remainder, _, Some(divisor @ 1..)) => a.clone() - self.quotient(a, divisor) * divisor,
            // The result is given an extent, so it must not come down to an operand on this path alone.
            (Exact::AddIfNegative, ..) => {
                let path = std::mem::replace(&mut self.path, Guard::TRUE);
                let sum = self.by_sign(a, a.clone(), a.clone() + b);
                self.path = path;
                sum
            }
            _ => self.apply(Function::Exact(op), [a.clone(), b.clone()]),
        };
        if result.has_overflowed() { self.apply(Function::Exact(op), [a.clone(), b.clone()]) } else { result }
    }

    fn opaque(&mut self, op: Opaque, a: &Linear, b: &Linear) -> Linear {
        let argument = |number: &Linear| if number.has_overflowed() { None } else { Some(number.clone()) };
        match argument(a).zip(argument(b)) {
            Some((a, b)) => self.apply(Function::Opaque(op), [a, b]),
            None => self.logic.fresh(&self.loops, Precision::Inexact).into(),
        }
    }

    fn assume_no_overflow(&mut self) {
        self.assume(Assumption::NoOverflow);
    }
}

fn constant(ty: Ty, number: &Linear) -> Option<Const> {
    let value = number.as_constant()?;
    Some(match ty {
        Ty::F32 => Const::F32(value as u32),
        Ty::F64 => Const::F64(value as u64),
        _ => integers::constant_of(ty, value),
    })
}

pub(super) fn number_of(constant: Const) -> Linear {
    Linear::constant(match constant {
        Const::Bool(truth) => truth.into(),
        Const::Int(ty, bits) => integers::value_of(ty, bits),
        Const::F32(bits) => bits.into(),
        Const::F64(bits) => bits.into(),
        Const::Null => 0,
        Const::String(id) => -1 - i128::from(id.as_u32()),
    })
}
