//! Expressions: the dispatch, and the kinds that need no file of their own.

use xten_source::Span;
use xten_syntax as ast;

use super::Checker;

use crate::tree::*;
use crate::*;

pub(crate) fn literal(literal: &ast::Literal) -> (Constant, Type) {
    match *literal {
        ast::Literal::Null => (Constant::Null, Type::NULL),
        ast::Literal::Boolean(value) => (Constant::Bool(value), Type::BOOLEAN),
        ast::Literal::Integer { value, ty } => {
            let ty = match ty {
                ast::IntegerType::Byte => Primitive::Byte,
                ast::IntegerType::Short => Primitive::Short,
                ast::IntegerType::Int => Primitive::Int,
                ast::IntegerType::Long => Primitive::Long,
                ast::IntegerType::UByte => Primitive::UByte,
                ast::IntegerType::UShort => Primitive::UShort,
                ast::IntegerType::UInt => Primitive::UInt,
                ast::IntegerType::ULong => Primitive::ULong,
            };
            (Constant::Int(ty.wrap(value as i64)), ty.ty())
        }
        ast::Literal::Float(value) => (Constant::Float(value.into()), Primitive::Float.ty()),
        ast::Literal::Double(value) => (Constant::Float(value), Type::DOUBLE),
        ast::Literal::Char(unit) => (Constant::Int(unit.into()), Type::CHAR),
        ast::Literal::String(ref units) => (Constant::String(units[..].into()), Type::STRING),
    }
}

impl Checker<'_> {
    /// An expression that must have a value.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Expr {
        let checked = self.expr(expr);
        self.note_if_mixed(&checked);
        match checked.ty {
            Type::VOID => {
                self.fail(Fault::Mismatch.at(expr.span, "this has no value").with_label("its type is `void`"))
            }
            _ => checked,
        }
    }

    pub(super) fn value_of(&mut self, expr: &ast::Expr, ty: Type) -> Expr {
        let value = self.value(expr);
        self.coerce(value, ty)
    }

    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Expr {
        if let ast::ExprKind::Assign { op: None, target, .. } = &expr.kind
            && let ast::ExprKind::Name(name) = &target.kind
            && let Some(variable) = self.program.find_variable(self.scope, &name.name)
            && self.program.variable(variable).ty.primitive().is_some_and(|ty| ty != Primitive::Boolean)
        {
            let diagnostic =
                Fault::Mismatch.at(expr.span, "a condition is needed, but this is an assignment");
            return self.fail(diagnostic.with_help("compare with `==`"));
        }
        self.value_of(expr, Type::BOOLEAN)
    }

    /// An expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &ast::Expr) -> Stmt {
        match &expr.kind {
            ast::ExprKind::Step { increment, operand, .. } => self.step(*increment, true, operand, expr.span),
            _ => self.expr(expr),
        }
        .into_stmt()
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        use ast::ExprKind as Syntax;
        let span = expr.span;
        match &expr.kind {
            Syntax::Literal(written) => {
                let (constant, ty) = literal(written);
                Expr::constant(constant, ty, span)
            }
            Syntax::Name(_) | Syntax::Field { .. } | Syntax::Super(_) | Syntax::Type(_) => {
                let meaning = self.meaning(expr);
                self.expect_value(meaning, span)
            }
            Syntax::Here => {
                let place = self.lang_type("Place", &[], span);
                self.typed(ExprKind::Here, place, span)
            }
            Syntax::SelfValue => match self.constrained.clone() {
                Some(value) => Expr { span, ..value },
                None => self.fail(
                    Fault::UnknownName.at(span, "`self` only has a meaning in the constraint of a type"),
                ),
            },
            Syntax::This(class) => self.this_value(class.as_ref(), span),
            Syntax::Paren(inner) => self.expr(inner),
            Syntax::Annotated { annotations, value } => {
                self.validate_annotations(annotations);
                self.expr(value)
            }
            Syntax::Rail(elements) => self.rail(elements, span),
            Syntax::Call { callee, type_args, args } => self.call(callee, type_args, args, span),
            Syntax::OperatorCall(call) => self.operator_call(call, span),
            Syntax::New(new) => self.new_expr(new, span),
            Syntax::Unary { op, operand } => {
                let operand = self.value(operand);
                self.unary(*op, operand, span)
            }
            Syntax::Step { increment, prefix, operand } => self.step(*increment, *prefix, operand, span),
            Syntax::Binary { .. } => self.operator_chain(expr),
            Syntax::Assign { op, target, value } => self.assign(*op, target, value, span),
            Syntax::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise, span)
            }
            Syntax::Cast { value, ty } => self.constrained_cast(value, ty, span),
            Syntax::InstanceOf { value, ty } => self.instance_of(value, ty, span),
            Syntax::Subtype { .. } | Syntax::HasZero(_) | Syntax::IsRef(_) => {
                self.type_test(expr).unwrap_or_else(|| self.broken(span))
            }
            Syntax::Closure(closure) => self.closure(closure, span),
            Syntax::At { place, body } => self.at_expr(place, body, span),
            Syntax::Finish { reducer, body } => self.collecting_finish(reducer, body, span),
            Syntax::Error => self.broken(span),
        }
    }

    /// `None` if it is not about types.
    pub(super) fn type_test(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let tests = self.program.resolve_type_tests(self.scope, expr);
        let mut test_expr = |test| {
            let (TypeTest::Subtype(a, b) | TypeTest::HasZero(a @ b) | TypeTest::IsRef(a @ b)) = test;
            self.has_failed |= self.program.types.has_errors(a) || self.program.types.has_errors(b);
            Expr { kind: ExprKind::TypeTest(test), ty: Type::BOOLEAN, span: expr.span }
        };
        tests.into_iter().map(&mut test_expr).reduce(Expr::and)
    }

    fn rail(&mut self, elements: &[ast::Expr], span: Span) -> Expr {
        let values: Vec<_> = elements.iter().map(|element| self.value(element)).collect();
        let element = self
            .join(values.iter().map(|value| value.ty))
            .filter(|&ty| ty != Type::NULL)
            .unwrap_or(Type::ANY);
        let values = values.into_iter().map(|value| self.coerce(value, element)).collect();
        let ty = self.lang_type("Rail", &[element], span);
        self.typed(ExprKind::Rail(values), ty, span)
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: &ast::Expr,
        span: Span,
    ) -> Expr {
        let (condition, then, otherwise) = (self.condition(condition), self.expr(then), self.expr(otherwise));
        // Nothing is converted: an `Int` and a `Long` have only `Any` in common.
        let ty = self.program.join(&self.facts, then.ty, otherwise.ty);
        let (then, otherwise) = (self.coerce(then, ty), self.coerce(otherwise, ty));
        condition.choose(then, otherwise, span)
    }
}
