//! Expressions. Each gives the leaves of its value.

use smallvec::smallvec;
use xten_ir::{self as ir, Callee, Const, Intrinsic, Operand, Operands, StmtKind, Ty, Value};
use xten_types::Type;
use xten_types::tree::{BinaryOp, Constant, Conversion, Expr, ExprKind, FieldRef, TypeTest, UnaryOp};

use super::variables::Binding;
use crate::builder::{Builder, operands, scalar};
use crate::classes::scalar_type;

/// The most statements that `&&` and `||` run needlessly to save a branch.
const EAGER_STATEMENTS: usize = 4;

/// A longer rail literal stores each element as soon as it has it, since register allocation is quadratic in
/// the values that are live at once. A shorter one is made last, which tells the analyses more.
const LONGEST_BUFFERED_LITERAL: usize = 256;

fn binary_op(op: BinaryOp) -> ir::BinaryOp {
    match op {
        BinaryOp::Add => ir::BinaryOp::Add,
        BinaryOp::Sub => ir::BinaryOp::Sub,
        BinaryOp::Mul => ir::BinaryOp::Mul,
        BinaryOp::Div => ir::BinaryOp::Div,
        BinaryOp::Rem => ir::BinaryOp::Rem,
        BinaryOp::And => ir::BinaryOp::And,
        BinaryOp::Or => ir::BinaryOp::Or,
        BinaryOp::Xor => ir::BinaryOp::Xor,
        BinaryOp::Shl => ir::BinaryOp::Shl,
        BinaryOp::Shr => ir::BinaryOp::Shr,
        BinaryOp::ShrLogical => ir::BinaryOp::ShrLogical,
        BinaryOp::Eq => ir::BinaryOp::Eq,
        BinaryOp::Ne => ir::BinaryOp::Ne,
        BinaryOp::Lt => ir::BinaryOp::Lt,
        BinaryOp::Le => ir::BinaryOp::Le,
        BinaryOp::Gt => ir::BinaryOp::Gt,
        BinaryOp::Ge => ir::BinaryOp::Ge,
    }
}

impl Builder<'_, '_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Operands {
        self.at_span(expr.span, |this| this.evaluate(expr))
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Operand {
        scalar(&self.expr(expr))
    }

    fn evaluate(&mut self, expr: &Expr) -> Operands {
        let ty = self.ty(expr.ty);
        let one = match &expr.kind {
            ExprKind::Constant(Constant::Null) => return self.zero(ty),
            ExprKind::Constant(constant) => self.constant(constant, ty),
            ExprKind::Local(local) => return self.read(*local),
            ExprKind::SetLocal(local, value) => return self.set_local(*local, value),
            ExprKind::Field { object, field } => return self.field(object, *field, ty),
            ExprKind::SetField { object, field, value } => return self.set_field(object, *field, value),
            ExprKind::Static(field) => {
                if let Some(values) = self.native_static(*field) {
                    return values;
                }
                let field = self.cx.static_field(*field);
                return self.call(Callee::Static(field), smallvec![], ty);
            }
            ExprKind::Call(call) => return self.call_expr(call, ty),
            ExprKind::New(new) => return self.new_expr(new),
            ExprKind::Rail(elements) => self.rail_literal(elements, ty),
            ExprKind::Closure(closure) => self.closure(closure, ty),
            ExprKind::Unary(op, operand) => {
                let operand = self.scalar(operand);
                let op = if *op == UnaryOp::Neg { ir::UnaryOp::Neg } else { ir::UnaryOp::Not };
                self.unary(op, operand, self.function.type_of(operand))
            }
            ExprKind::Binary(op, left, right) => {
                let values = self.exprs([&**left, right]);
                self.binary(binary_op(*op), scalar(&values[0]), scalar(&values[1]))
            }
            ExprKind::Equal(left, right) => {
                let (values, ty) = (self.exprs([&**left, right]), self.ty(left.ty));
                self.equal(&values[0], &values[1], ty)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                return self.conditional(condition, then, otherwise, ty);
            }
            ExprKind::Concat(parts) => self.concat_all(parts),
            ExprKind::Convert(conversion, value) => {
                let (values, from) = (self.expr(value), self.ty(value.ty));
                return match conversion {
                    Conversion::Numeric | Conversion::Up => self.coerce(values, from, ty),
                    Conversion::Checked => self.cast(values, from, ty),
                };
            }
            ExprKind::InstanceOf(value, target) => {
                let (object, from, target) = (self.scalar(value), self.ty(value.ty), self.ty(*target));
                self.instance_of(object, from, target)
            }
            ExprKind::TypeTest(test) => Operand::bool(self.type_test(*test)),
            ExprKind::Block(stmts, value) => {
                self.stmts(stmts);
                return self.expr(value);
            }
            ExprKind::Here => self.intrinsic(Intrinsic::Here, &[], Type::LONG),
            ExprKind::At(at) => return self.at(at, ty),
            ExprKind::Finish { reducer, body } => return self.collecting_finish(reducer, body, ty),
        };
        smallvec![one]
    }

    fn constant(&mut self, constant: &Constant, ty: Type) -> Operand {
        let ty = ty.primitive().map(scalar_type);
        match constant {
            Constant::Bool(value) => Operand::bool(*value),
            Constant::Int(value) => Operand::int(ty.unwrap_or(Ty::I64), *value),
            Constant::Float(value) if ty == Some(Ty::F32) => Const::f32(*value as f32).into(),
            Constant::Float(value) => Const::f64(*value).into(),
            Constant::String(units) => self.cx.string(units.to_vec()),
            Constant::Null => Operand::NULL,
        }
    }

    fn type_test(&mut self, test: TypeTest) -> bool {
        let test = self.cx.source.substitute_test(test, &self.scope.source.substitution);
        self.cx.source.holds(&[], test)
    }

    fn field(&mut self, object: &Expr, field: FieldRef, ty: Type) -> Operands {
        let (values, owner) = (self.expr(object), self.ty(field.owner));
        if let Some(values) = self.native_field(Some(&values), FieldRef { owner, ..field }, None) {
            return values;
        }
        if self.cx.source.is_struct(owner) {
            let shape = self.cx.shape(owner);
            let part = shape.parts.iter().find(|part| part.field == field.field);
            return part
                .and_then(|part| values.get(part.leaves.clone()))
                .map_or_else(|| self.zero(ty), Into::into);
        }
        let object = scalar(&values);
        self.check_not_null(object);
        if self.cx.rail_element(owner).is_some() {
            return smallvec![self.value(Ty::I64, Value::Length(object))];
        }
        let fields = self.cx.fields(FieldRef { owner, ..field });
        self.load_fields(object, &fields)
    }

    fn set_field(&mut self, object: &Expr, field: FieldRef, value: &Expr) -> Operands {
        let owner = self.ty(field.owner);
        if self.cx.is_built_by_value(owner) && !self.cx.is_boxed_handle(owner) {
            let values = self.expr(value);
            self.build_part(owner, field.field, &values);
            return values;
        }
        let mut values = self.exprs([object, value]);
        if let Some(values) =
            self.native_field(Some(&values[0]), FieldRef { owner, ..field }, Some(&values[1]))
        {
            return values;
        }
        let object = scalar(&values[0]);
        self.check_not_null(object);
        let fields = self.cx.fields(FieldRef { owner, ..field });
        self.store_fields(object, &fields, &values[1]);
        values.remove(1)
    }

    /// Sets a field of the struct under construction. Setting the size of a rail makes the rail.
    fn build_part(&mut self, owner: Type, field: xten_types::FieldId, values: &[Operand]) {
        if self.cx.rail_element(owner).is_some() {
            let rail = self.new_rail(owner, scalar(values));
            return self.become_built(smallvec![rail]);
        }
        let shape = self.cx.shape(owner);
        let part = shape.parts.iter().find(|part| part.field == field);
        let (Some(this), Some(part)) = (self.scope.source.body.this, part) else { return };
        match self.binding(this) {
            Binding::Cell { cell, fields } => self.store_fields(cell, &fields[part.leaves.clone()], values),
            Binding::Assignable { locals, .. } => self.assign(&locals[part.leaves.clone()], values),
            Binding::Fixed(_) | Binding::Distant { .. } => {
                unreachable!("the checker lets only a constructor set a field of a struct")
            }
        }
        self.note_assignment(this);
    }

    /// Makes `values` the `this` of a constructor that returns what it builds.
    pub(super) fn become_built(&mut self, values: Operands) {
        if let Some(this) = self.scope.built {
            self.write(this, values);
        }
    }

    fn conditional(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr, ty: Type) -> Operands {
        let condition = self.scalar(condition);
        if let Operand::Const(constant) = condition {
            return self.expr(if constant == Const::Bool(true) { then } else { otherwise });
        }
        let (mut then, a) = self.region_with(|this| this.expr(then));
        let (mut otherwise, b) = self.region_with(|this| this.expr(otherwise));
        if ty == Type::BOOLEAN {
            let (a, b) = (scalar(&a), scalar(&b));
            if b == Operand::bool(false) && otherwise.is_empty() && self.can_run_eagerly(&then) {
                self.block.append(&mut then);
                return smallvec![self.binary(ir::BinaryOp::And, condition, a)];
            }
            if a == Operand::bool(true) && then.is_empty() && self.can_run_eagerly(&otherwise) {
                self.block.append(&mut otherwise);
                return smallvec![self.binary(ir::BinaryOp::Or, condition, b)];
            }
        }
        let results = self.locals("", ty);
        then.append(&mut self.region(|this| this.assign(&results, &a)));
        otherwise.append(&mut self.region(|this| this.assign(&results, &b)));
        self.push(StmtKind::If { condition, then, otherwise });
        operands(&results)
    }

    fn can_run_eagerly(&self, block: &[ir::Stmt]) -> bool {
        let is_harmless = |stmt: &ir::Stmt| match stmt.kind {
            StmtKind::Assign(_, Value::Binary(ir::BinaryOp::Div | ir::BinaryOp::Rem, ..)) => false,
            StmtKind::Assign(local, Value::Unary(..) | Value::Binary(..)) => !self.is_mutable(local.into()),
            _ => false,
        };
        block.len() <= EAGER_STATEMENTS && block.iter().all(is_harmless)
    }

    fn concat_all(&mut self, parts: &[Expr]) -> Operand {
        let mut text = None;
        for part in parts {
            // A later part can assign the variable that the first one has read.
            text = text.map(|text| {
                if self.is_mutable(text) { self.copy(text, self.function.type_of(text)).into() } else { text }
            });
            let (values, ty) = (self.expr(part), self.ty(part.ty));
            let next = self.at_span(part.span, |this| this.string_of(values, ty));
            text = Some(text.map_or(next, |text| self.concat(text, next)));
        }
        text.unwrap_or_else(|| self.text(""))
    }

    /// What `+` makes of a value. A null string stays null, which [`Self::concat`] takes.
    pub fn string_of(&mut self, values: Operands, ty: Type) -> Operand {
        if ty == Type::STRING || ty == Type::NULL {
            return scalar(&values);
        }
        let target = self.cx.library_method(Type::STRING, "valueOf", &[ty], 1);
        target.map_or(Operand::NULL, |target| scalar(&self.call_direct(target, values)))
    }

    pub fn concat(&mut self, left: Operand, right: Operand) -> Operand {
        let text = self.call_hook("concat", &[left, right]);
        self.non_null.extend(text.as_local());
        text
    }

    fn rail_literal(&mut self, elements: &[Expr], ty: Type) -> Operand {
        let is_buffered = elements.len() <= LONGEST_BUFFERED_LITERAL;
        let mut buffered = if is_buffered { self.exprs(elements) } else { Vec::new() }.into_iter();
        let rail = self.new_rail(ty, Operand::long(elements.len() as i64));
        for (index, element) in (0..).zip(elements) {
            let value = buffered.next().unwrap_or_else(|| self.expr(element));
            self.store_element(rail, ty, Operand::long(index), &value);
        }
        self.constructed();
        rail
    }
}
