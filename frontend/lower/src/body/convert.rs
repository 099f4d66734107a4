//! Conversions, type tests and `==`. Each is settled here, where type parameters have become types.

use smallvec::smallvec;
use xten_ir::{self as ir, BinaryOp, Intrinsic, Operand, Operands, StmtKind, Ty, UnaryOp, Value};
use xten_types::tree::TypeTest;
use xten_types::{Primitive, Type};

use crate::builder::{Builder, scalar};
use crate::classes::scalar_type;

impl Builder<'_, '_> {
    /// Changes how a value is held, with no test.
    pub fn coerce(&mut self, values: Operands, from: Type, to: Type) -> Operands {
        if from == to {
            return values;
        }
        if let (Some(from), Some(to)) = (from.primitive(), to.primitive())
            && from != Primitive::Boolean
            && to != Primitive::Boolean
        {
            return smallvec![self.convert_number(scalar(&values), from, to)];
        }
        if from != Type::NULL && !self.cx.source.is_subtype(from, to) {
            self.cx.view_as(to);
        }
        match (self.cx.source.is_struct(from), self.cx.source.is_struct(to)) {
            _ if to == Type::VOID || from == Type::VOID => self.zero(to),
            (false, false) => values,
            (true, false) => {
                let class = self.cx.instantiate(from);
                smallvec![self.record(class, &values)]
            }
            (false, true) if from != Type::NULL => self.unbox(scalar(&values), to),
            // Only code that a test of types has ruled out asks for these.
            (_, true) => self.zero(to),
        }
    }

    /// Unlike Java, X10 saturates a float at the range of a narrow integer too.
    fn convert_number(&mut self, mut value: Operand, from: Primitive, to: Primitive) -> Operand {
        if from.is_float() && to.bits() < 32 {
            value = self.unary(UnaryOp::Convert, value, Ty::I32);
            let least = if to.is_signed() { -1 << (to.bits() - 1) } else { 0 };
            for (beyond, limit) in [(BinaryOp::Lt, least), (BinaryOp::Gt, least + (1 << to.bits()) - 1)] {
                let limit = Operand::int(Ty::I32, limit);
                let condition = self.binary(beyond, value, limit);
                value = self.value(Ty::I32, Value::Select { condition, then: limit, otherwise: value });
            }
        }
        self.unary(UnaryOp::Convert, value, scalar_type(to))
    }

    pub fn unbox(&mut self, object: Operand, ty: Type) -> Operands {
        let class = self.cx.laid_out(ty);
        let fields = self.cx.program.classes[class].fields.clone();
        self.load_fields(object, &fields)
    }

    /// As [`Self::coerce`], and a reference moves to a local of its new class.
    pub(super) fn narrow(&mut self, values: Operands, from: Type, to: Type) -> Operands {
        let values = self.coerce(values, from, to);
        match values[..] {
            [object @ Operand::Local(_)] if from != to && !self.cx.source.is_struct(to) => {
                let class = self.cx.class(to);
                smallvec![self.copy(object, Ty::Ref(class)).into()]
            }
            _ => values,
        }
    }

    pub(super) fn cast(&mut self, values: Operands, from: Type, to: Type) -> Operands {
        let is_numeric = |ty: Type| ty.primitive().is_some_and(Primitive::is_numeric);
        let to_struct = self.cx.source.is_struct(to);
        let always = if from == Type::NULL { !to_struct } else { self.conforms(from, to) };
        if always || is_numeric(from) && is_numeric(to) {
            return self.coerce(values, from, to);
        }
        let object = scalar(&values);
        let mut passes = self.instance_of(object, from, to);
        if !to_struct && !self.cx.source.is_struct(from) && !self.is_non_null(object) {
            let is_null = self.binary(BinaryOp::Eq, object, Operand::NULL);
            passes = self.binary(BinaryOp::Or, passes, is_null);
        }
        self.branch(passes, |_| {}, |this| this.fail_cast(values.clone(), from, to));
        if passes == Operand::bool(false) { self.zero(to) } else { self.narrow(values, from, to) }
    }

    pub(super) fn fail_cast(&mut self, values: Operands, from: Type, to: Type) {
        let object = scalar(&self.coerce(values, from, Type::ANY));
        let name = self.cx.type_name(to);
        let name = self.text(&name);
        let exception = self.call_hook("failedCast", &[object, name]);
        self.push(StmtKind::Throw(exception));
    }

    fn conforms(&mut self, sub: Type, sup: Type) -> bool {
        self.cx.source.holds(&[], TypeTest::Subtype(sub, sup))
    }

    /// `object` counts only if `from` is a type of references.
    pub fn instance_of(&mut self, object: Operand, from: Type, target: Type) -> Operand {
        if self.cx.source.is_struct(from) {
            return Operand::bool(self.conforms(from, target));
        }
        if object == Operand::NULL {
            return Operand::bool(false);
        }
        self.cx.view_as(target);
        match self.cx.class(target) {
            ir::Program::ANY => self.binary(BinaryOp::Ne, object, Operand::NULL),
            class => self.value(Ty::Bool, Value::InstanceOf { object, class }),
        }
    }

    /// X10's `==` on two values of the type.
    pub fn equal(&mut self, left: &[Operand], right: &[Operand], ty: Type) -> Operand {
        let shape = self.cx.shape(ty);
        let mut all = None;
        for ((leaf, &a), &b) in shape.leaves.iter().zip(left).zip(right) {
            let same = match leaf.ty {
                Ty::Ref(class) if [a, b].iter().all(|&side| self.can_be_box(side, class)) => {
                    self.intrinsic(Intrinsic::SameValue, &[a, b], Type::BOOLEAN)
                }
                _ => self.binary(BinaryOp::Eq, a, b),
            };
            all = Some(all.map_or(same, |all| self.binary(BinaryOp::And, all, same)));
        }
        all.unwrap_or(Operand::bool(true))
    }

    fn can_be_box(&self, object: Operand, declared: ir::ClassId) -> bool {
        let allows = |class| {
            matches!(self.cx.program.classes[class].kind, ir::ClassKind::Interface | ir::ClassKind::Boxed)
        };
        let own = object.as_local().map(|local| self.function.locals[local].ty);
        allows(declared) && matches!(own, Some(Ty::Ref(class)) if allows(class))
    }
}
