//! Operations with one result.

use xten_ir::{BinaryOp, ClassId, Const, Operand, Program, Ty, UnaryOp, Value};

use super::Tracer;

use crate::races::term::{ClassTest, Function, Location, Op, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::UnknownKind;
use crate::semantics::extent::Extent;
use crate::semantics::integers;

impl Tracer<'_> {
    pub(super) fn operand(&mut self, operand: Operand) -> TermId {
        match operand {
            Operand::Local(local) => self.get(local),
            Operand::Const(constant) => self.literal(constant),
        }
    }

    fn literal(&mut self, constant: Const) -> TermId {
        match constant {
            Const::Bool(value) => Terms::truth(value),
            Const::Int(ty, bits) => self.trace.terms.int(integers::value_of(ty, bits)),
            Const::F32(_) | Const::F64(_) => Terms::IGNORED,
            Const::Null => Terms::NULL,
            Const::String(_) => Terms::TEXT,
        }
    }

    fn type_of(&self, operand: Operand) -> Ty {
        self.activation.function.type_of(operand)
    }

    pub(super) fn value(&mut self, value: &Value, ty: Ty) -> TermId {
        match *value {
            Value::Use(operand) => self.operand(operand),
            Value::Unary(..) | Value::Binary(..) if ty.is_float() => Terms::IGNORED,
            Value::Unary(op, operand) => self.unary(op, operand, ty),
            Value::Binary(op, a, b) => self.binary(op, a, b),
            Value::Select { condition, then, otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|part| self.operand(part));
                let choice = self.trace.terms.select(condition, then, otherwise);
                self.note_chosen(choice);
                choice
            }
            Value::New(class) => self.allocate(class),
            Value::NewRail { class, length } => {
                let (rail, length) = (self.allocate(class), self.operand(length));
                self.write(Location::part(rail, Slot::Length), length);
                rail
            }
            Value::Length(text) if self.type_of(text) == Ty::Ref(Program::STRING) => {
                let length = self.unknown(Sort::Number, UnknownKind::Lost);
                self.trace.terms.set_extent(length, Extent::LENGTH);
                length
            }
            Value::Length(rail) => {
                let rail = self.operand(rail);
                self.read(Location::part(rail, Slot::Length), ty)
            }
            Value::LoadField { object, field } => {
                let object = self.operand(object);
                self.read(Location::part(object, Slot::Field(field)), ty)
            }
            Value::LoadElement { rail, index, slot, .. } => {
                let (object, index) = (self.operand(rail), self.operand(index));
                self.read(Location { object, slot: Slot::Element(slot), index }, ty)
            }
            Value::InstanceOf { object, class } => {
                let object = self.operand(object);
                match self.exact_class(object) {
                    _ if object == Terms::NULL || self.is_never_thrown(class) => Terms::ZERO,
                    Some(exact) => Terms::truth(self.base.program.is_subclass(exact, class)),
                    None => self.trace.terms.compound(
                        Term::Is(object, ClassTest::Below(class)),
                        Sort::Truth,
                        &[object],
                    ),
                }
            }
        }
    }

    /// Whether it is a class of exceptions that neither the program nor the runtime makes.
    fn is_never_thrown(&mut self, class: ClassId) -> bool {
        let program = self.base.program;
        let is_made =
            || program.classes.iter().any(|(id, it)| it.instantiated && program.is_subclass(id, class));
        !program.is_library
            && program.is_subclass(class, Program::THROWABLE)
            && *self.never_thrown.entry(class).or_insert_with(|| !is_made())
    }

    /// The result of a function that is known only by its name.
    pub(super) fn apply(&mut self, name: &str, args: &[TermId], kind: fn(u32) -> Function) -> TermId {
        let next = self.functions.len() as u32;
        let op = Op::Function(kind(*self.functions.entry(name.into()).or_insert(next)));
        let terms = &mut self.trace.terms;
        let start = terms.binary(op, args.first().copied().unwrap_or(Terms::ZERO), Terms::ZERO);
        args.iter().skip(1).fold(start, |so_far, &arg| terms.binary(op, so_far, arg))
    }

    fn unary(&mut self, op: UnaryOp, operand: Operand, ty: Ty) -> TermId {
        let (from, value) = (self.type_of(operand), self.operand(operand));
        match from {
            Ty::Bool => self.trace.terms.not(value),
            _ if from.is_integer() => integers::unary(self, op, from, ty, &value),
            _ => {
                let result = self.unknown_of(ty);
                if op == UnaryOp::Bitcast {
                    self.trace.terms.set_extent(result, Extent::whole(ty));
                }
                result
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> TermId {
        let ty = self.type_of(left);
        if ty.is_float()
            || (ty.is_pointer() && self.base.may_share_identity(self.activation.instance, [left, right]))
        {
            return self.unknown(Sort::Truth, UnknownKind::Lost);
        }
        let (a, b) = (self.operand(left), self.operand(right));
        if ty.is_integer() && !op.is_comparison() {
            return integers::binary(self, op, ty, &a, &b);
        }
        let (terms, equal) = (&mut self.trace.terms, if ty.is_pointer() { Op::Same } else { Op::Equal });
        match op {
            BinaryOp::Eq => terms.binary(equal, a, b),
            BinaryOp::Lt => terms.binary(Op::Less, a, b),
            BinaryOp::Gt => terms.binary(Op::Less, b, a),
            BinaryOp::Le => terms.at_most(a, b),
            BinaryOp::Ge => terms.at_most(b, a),
            BinaryOp::And => terms.binary(Op::And, a, b),
            BinaryOp::Or => terms.binary(Op::Or, a, b),
            BinaryOp::Ne | BinaryOp::Xor => {
                let same = terms.binary(equal, a, b);
                terms.not(same)
            }
            _ => self.unknown(Sort::Truth, UnknownKind::Lost),
        }
    }
}
