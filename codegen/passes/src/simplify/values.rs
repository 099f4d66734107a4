//! Values, stores and calls: algebra, value numbering, reuse of loads, and devirtualisation.

use smallvec::smallvec;
use xten_ir::{
    BinaryOp, Callee, ClassId, Const, Intrinsic, Local, LocalInfo, Locals, Operand, Operands, SelectorId,
    StmtKind, Ty, UnaryOp, Value,
};

use super::Simplifier;
use super::facts::Expression;
use crate::effects::Effects;
use crate::{comparison, shape};

impl Simplifier<'_> {
    /// An operand that has the value, which is computed only if none has it yet.
    pub(super) fn evaluate(&mut self, info: LocalInfo, mut value: Value) -> Operand {
        while let Some(simpler) = self.rewrite(info.ty, &value) {
            value = simpler;
        }
        let mutable = self.context.is_mutable(&value);
        let earlier = match value {
            Value::Use(operand) => Some(operand),
            _ if mutable => self.flow.load(&value),
            _ => self.facts.results(&Expression::Value(value.clone())).map(|results| results[0]),
        };
        // A conversion's type is not part of the expression.
        let fits = |operand| !matches!(value, Value::Unary(..)) || self.type_of(operand) == info.ty;
        if let Some(operand) = earlier.filter(|&operand| fits(operand)) {
            return operand;
        }

        let known = self.infer(info.ty, &value);
        let local = self.function.locals.push(info);
        self.facts.define(local, known);
        self.definitions[local] = Some(value.clone());
        self.emit(StmtKind::Assign(local, value.clone()));
        if mutable {
            self.flow.add_load(value, local.into());
        } else if !matches!(value, Value::New(_) | Value::NewRail { .. }) {
            self.facts.record(Expression::Value(value), smallvec![local.into()]);
        }
        local.into()
    }

    /// Learns that `load` now gives `value`.
    pub(super) fn store(&mut self, load: Value, value: Operand) {
        if !self.context.is_mutable(&load) {
            return self.facts.record(Expression::Value(load), smallvec![value]);
        }
        let mut flow = std::mem::take(&mut self.flow);
        flow.forget_loads(|other| self.may_alias(&load, other));
        flow.add_load(load, value);
        self.flow = flow;
    }

    fn may_alias(&self, a: &Value, b: &Value) -> bool {
        let is_new = |object| matches!(self.definition(object), Some(Value::New(_) | Value::NewRail { .. }));
        let may_be_same = |x, y| x == y || !(is_new(x) && is_new(y));
        match (a, b) {
            (&Value::LoadField { object: x, field: f }, &Value::LoadField { object: y, field: g }) => {
                f == g && may_be_same(x, y)
            }
            (
                &Value::LoadElement { rail: x, class: c, index: i, slot: s },
                &Value::LoadElement { rail: y, class: d, index: j, slot: t },
            ) => {
                let ((base, offset), (other_base, other_offset)) = (self.split(i), self.split(j));
                (c, s) == (d, t) && may_be_same(x, y) && (base != other_base || offset == other_offset)
            }
            _ => false,
        }
    }

    /// An integer as a value plus a constant, which may wrap.
    fn split(&self, operand: Operand) -> (Option<Operand>, i64) {
        match (operand.as_int(), self.definition(operand)) {
            (Some(value), _) => (None, value),
            (_, Some(&Value::Binary(BinaryOp::Add, base, Operand::Const(Const::Int(_, offset))))) => {
                (Some(base), offset)
            }
            _ => (Some(operand), 0),
        }
    }

    /// One step towards a cheaper or a canonical form.
    fn rewrite(&self, ty: Ty, value: &Value) -> Option<Value> {
        let constant = |constant: Const| Value::Use(constant.into());
        match *value {
            Value::Unary(op, Operand::Const(operand)) => op.fold(operand, ty).map(constant),
            Value::Unary(op, operand) => self.rewrite_unary(ty, op, operand),
            Value::Binary(op, Operand::Const(left), Operand::Const(right)) => op
                .fold(left, right)
                .map(constant)
                .or_else(|| self.rewrite_binary(ty, op, left.into(), right.into())),
            Value::Binary(op, left, right) => self.rewrite_binary(ty, op, left, right),
            Value::Select { condition: Operand::Const(Const::Bool(truth)), then, otherwise } => {
                Some(Value::Use(if truth { then } else { otherwise }))
            }
            Value::Select { then, otherwise, .. } if then == otherwise => Some(Value::Use(then)),
            Value::Select { condition, then: Operand::Const(Const::Bool(true)), otherwise } => {
                Some(Value::Binary(BinaryOp::Or, condition, otherwise))
            }
            Value::Select { condition, then, otherwise: Operand::Const(Const::Bool(false)) } => {
                Some(Value::Binary(BinaryOp::And, condition, then))
            }
            Value::Length(Operand::Const(Const::String(string))) => {
                Some(Value::Use(Operand::long(self.context.program.strings[string].len() as i64)))
            }
            Value::Length(rail) => match self.definition(rail) {
                Some(&Value::NewRail { length, .. }) => Some(Value::Use(length)),
                _ => None,
            },
            Value::InstanceOf { object: Operand::NULL, .. } => Some(constant(Const::Bool(false))),
            Value::InstanceOf { object, class } => match self.conforms(object, class)? {
                true => Some(Value::Binary(BinaryOp::Ne, object, Operand::NULL)),
                false => Some(constant(Const::Bool(false))),
            },
            _ => None,
        }
    }

    fn rewrite_unary(&self, ty: Ty, op: UnaryOp, operand: Operand) -> Option<Value> {
        let from = self.type_of(operand);
        match (op, self.definition(operand)) {
            (UnaryOp::Convert, _) if from == ty => Some(Value::Use(operand)),
            (UnaryOp::Not, Some(&Value::Unary(UnaryOp::Not, inner))) => Some(Value::Use(inner)),
            (UnaryOp::Convert, Some(&Value::Unary(UnaryOp::Convert, inner))) => {
                let integers = [ty, from, self.type_of(inner)].iter().all(|ty| ty.is_integer());
                let lossless = integers && (ty.bytes() <= from.bytes() || self.range(inner).fits(from));
                lossless.then_some(Value::Unary(UnaryOp::Convert, inner))
            }
            _ => None,
        }
    }

    fn rewrite_binary(&self, ty: Ty, op: BinaryOp, left: Operand, right: Operand) -> Option<Value> {
        use BinaryOp::*;
        let truth = |truth| Some(Value::Use(Operand::bool(truth)));
        if self.type_of(left).is_float() {
            let Operand::Const(divisor) = right else { return None };
            let reciprocal = exact_reciprocal(divisor).filter(|_| op == Div)?;
            return Some(Value::Binary(Mul, left, reciprocal.into()));
        }
        let commutes = op.is_comparison() || matches!(op, Add | Mul | And | Or | Xor);
        if commutes && left.as_local().is_none() && right.as_local().is_some() {
            return Some(Value::Binary(comparison::mirrored(op), right, left));
        }
        match (op, right) {
            (Eq | Ne, _) if left == right => truth(op == Eq),
            (Eq | Ne, Operand::NULL) if self.is_non_null(left) => truth(op == Ne),
            (And | Or | Eq | Ne | Xor, Operand::Const(Const::Bool(value))) => match (op, value) {
                (And, false) | (Or, true) => truth(value),
                (Eq, false) | (Ne | Xor, true) => Some(Value::Unary(UnaryOp::Not, left)),
                _ => Some(Value::Use(left)),
            },
            (Eq | Ne, Operand::Const(Const::Int(compared, value))) if self.split(left).1 != 0 => {
                let (base, offset) = self.split(left);
                Some(Value::Binary(op, base?, Operand::int(compared, value.wrapping_sub(offset))))
            }
            _ if op.is_comparison() => truth(self.decide(op, left, right)?),
            (_, Operand::Const(Const::Int(_, value))) => self.rewrite_with_constant(ty, op, left, value),
            (Sub | Xor, _) if left == right && ty.is_integer() => Some(Value::Use(Operand::int(ty, 0))),
            _ => None,
        }
    }

    fn rewrite_with_constant(&self, ty: Ty, op: BinaryOp, left: Operand, value: i64) -> Option<Value> {
        use BinaryOp::*;
        let with = |op, left, value| Some(Value::Binary(op, left, Operand::int(ty, value)));
        let range = self.range(left);
        let is_power = |value: i64| value > 0 && value.count_ones() == 1;
        match (op, value) {
            (Add | Or | Xor | Shl | Shr | ShrLogical, 0) | (Mul | Div, 1) => Some(Value::Use(left)),
            (Mul | And, 0) | (Rem, 1) => Some(Value::Use(Operand::int(ty, 0))),
            (Sub, _) => with(Add, left, value.wrapping_neg()),
            (Add, _) => match self.split(left) {
                (Some(base), offset) if base != left => with(Add, base, offset.wrapping_add(value)),
                _ => None,
            },
            (Div, _) if range.low >= 0 && is_power(value) => with(Shr, left, value.trailing_zeros().into()),
            (Rem, _) if range.low >= 0 && is_power(value) => with(And, left, value - 1),
            (And, _) if range.low >= 0 && range.high <= value && is_power(value.wrapping_add(1)) => {
                Some(Value::Use(left))
            }
            _ => None,
        }
    }

    fn exact_class(&self, object: Operand) -> Option<ClassId> {
        match self.definition(object)? {
            Value::New(class) | Value::NewRail { class, .. } => Some(*class),
            _ => None,
        }
    }

    /// Whether the object, unless it is null, is sure to be of the class, or sure not to be.
    fn conforms(&self, object: Operand, tested: ClassId) -> Option<bool> {
        let program = self.context.program;
        match (self.exact_class(object), self.type_of(object)) {
            (Some(class), _) => Some(program.is_subclass(class, tested)),
            (_, Ty::Ref(class)) if program.is_subclass(class, tested) => Some(true),
            (_, Ty::Ref(class)) => self.context.dispatch.conforms(program, class, tested),
            _ => None,
        }
    }

    fn devirtualise(&self, selector: SelectorId, receiver: Operand, declared: Option<Ty>) -> Option<Callee> {
        let program = self.context.program;
        let target = match self.exact_class(receiver) {
            Some(class) => program.classes[class].methods.get(&selector).copied(),
            None => declared.into_iter().chain([self.type_of(receiver)]).find_map(|ty| match ty {
                Ty::Ref(class) => self.context.dispatch.only_target(program, selector, class),
                _ => None,
            }),
        };
        target.map(Callee::Direct)
    }

    /// `receiver` is the type that the first argument was declared with.
    pub(super) fn call(
        &mut self,
        old_results: &[Local],
        callee: Callee,
        args: Operands,
        receiver: Option<Ty>,
    ) {
        let callee = match callee {
            Callee::Virtual(selector) => self.devirtualise(selector, args[0], receiver).unwrap_or(callee),
            Callee::Intrinsic(Intrinsic::SameValue) if args.contains(&Operand::NULL) => {
                let info = self.old_locals[old_results[0]].clone();
                let same = self.evaluate(info, Value::Binary(BinaryOp::Eq, args[0], args[1]));
                return self.assign(old_results[0], same);
            }
            _ => callee,
        };
        // Each call of a service may make a new string, and `==` can tell them apart.
        let makes_object = matches!(callee, Callee::Service { .. })
            && old_results.iter().any(|&old| self.old_locals[old].ty.is_pointer());
        let repeatable = matches!(callee, Callee::Static(_)) || (shape::is_pure(&callee) && !makes_object);
        let expression = repeatable.then(|| Expression::Call(callee.clone(), args.clone()));
        let earlier = expression.as_ref().and_then(|expression| self.facts.results(expression)).cloned();
        let values = earlier.unwrap_or_else(|| {
            let context = self.context;
            self.flow.apply(|| Effects::of_call(context, &callee));
            let results: Locals = old_results.iter().map(|&old| self.fresh(old)).collect();
            let values: Operands = results.iter().map(|&result| result.into()).collect();
            if callee == Callee::Intrinsic(Intrinsic::StringFromRail) {
                self.assume_non_null(values[0]);
            }
            self.emit(StmtKind::Call { results, callee, args });
            if let Some(expression) = expression {
                self.facts.record(expression, values.clone());
            }
            values
        });
        old_results.iter().zip(values).for_each(|(&old, value)| self.assign(old, value));
    }
}

/// The reciprocal of a power of two, by which a product is exactly the quotient.
fn exact_reciprocal(divisor: Const) -> Option<Const> {
    let Const::F64(bits) = divisor else { return None };
    let reciprocal = 1.0 / f64::from_bits(bits);
    (bits << 12 == 0 && reciprocal.is_normal()).then_some(Const::F64(reciprocal.to_bits()))
}
