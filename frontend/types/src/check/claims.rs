//! Constraints on values are not proved, but the plainest contradictions among them are reported:
//! `val x: Long{self == 0} = 1`, or a `Point(2)` exploded into three names.

use rustc_hash::FxHashMap;
use xten_source::{Name, Span};
use xten_syntax as ast;

use super::{Checker, fold};
use crate::resolve::clauses;
use crate::tree::*;
use crate::*;

/// `self == value` or `self.property == value`, or the same with `!=`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    property: Option<Name>,
    is_equal: bool,
    value: Constant,
}

impl Claim {
    pub(super) const NOT_NULL: Self = Self { property: None, is_equal: false, value: Constant::Null };

    pub(super) fn rank(rank: usize) -> Self {
        Self { property: Some("rank".into()), is_equal: true, value: Constant::Int(rank as i64) }
    }

    fn contradicts(&self, other: &Self) -> bool {
        self.property == other.property
            && std::mem::discriminant(&self.value) == std::mem::discriminant(&other.value)
            && match (self.is_equal, other.is_equal) {
                (true, true) => self.value != other.value,
                (false, false) => false,
                _ => self.value == other.value,
            }
    }

    fn text(&self) -> String {
        let value = match &self.value {
            Constant::Bool(value) => value.to_string(),
            Constant::Int(value) => value.to_string(),
            Constant::Float(value) => format!("{value:?}"),
            Constant::String(units) => format!("{:?}", String::from_utf16_lossy(units)),
            Constant::Null => "null".to_owned(),
        };
        format!(
            "{} {} {value}",
            self.property.as_deref().unwrap_or("self"),
            if self.is_equal { "==" } else { "!=" }
        )
    }
}

/// Whether a type, as written, can have constraints.
pub(crate) fn may_constrain(syntax: &ast::Type) -> bool {
    matches!(&syntax.kind, ast::TypeKind::Named(segments)
        if segments.last().is_some_and(|last| last.constraint.is_some() || !last.args.is_empty()))
}

fn is_literal(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ast::ExprKind::Paren(inner) | ast::ExprKind::Unary { op: ast::UnaryOp::Neg, operand: inner } => {
            is_literal(inner)
        }
        kind => matches!(kind, ast::ExprKind::Literal(_)),
    }
}

impl Checker<'_> {
    /// What the constraints of `syntax`, which stands for `ty`, say. `name` also means `self` in them.
    pub(super) fn type_claims(
        &mut self,
        syntax: &ast::Type,
        ty: Type,
        name: Option<&ast::Ident>,
    ) -> Vec<Claim> {
        let mut claims = Vec::new();
        if self.is_thorough && may_constrain(syntax) {
            self.dry_run(|checker| {
                let subject = checker.temporary(ty, syntax.span);
                name.into_iter().for_each(|name| _ = checker.name_local(name, subject));
                if let Some(test) = checker.constraint_test(syntax, subject, false) {
                    checker.gather_claims(&test, true, subject, &mut FxHashMap::default(), &mut claims);
                }
            });
        }
        claims
    }

    /// Adds what follows from `test` having the value `truth`.
    fn gather_claims(
        &self,
        test: &Expr,
        truth: bool,
        subject: LocalId,
        known: &mut FxHashMap<LocalId, Constant>,
        claims: &mut Vec<Claim>,
    ) {
        let (left, right, is_equal) = match &test.kind {
            ExprKind::Block(stmts, value) => {
                for stmt in stmts {
                    if let StmtKind::Let(local, Some(value)) = &stmt.kind {
                        known.extend(self.constant_value(value).map(|constant| (*local, constant)));
                    }
                }
                return self.gather_claims(value, truth, subject, known, claims);
            }
            ExprKind::Conditional { condition, then, otherwise }
                if truth && otherwise.as_constant() == Some(&Constant::Bool(false)) =>
            {
                self.gather_claims(condition, true, subject, known, claims);
                return self.gather_claims(then, true, subject, known, claims);
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                return self.gather_claims(operand, !truth, subject, known, claims);
            }
            ExprKind::Binary(BinaryOp::Eq, left, right) | ExprKind::Equal(left, right) => {
                (&**left, &**right, truth)
            }
            ExprKind::Binary(BinaryOp::Ne, left, right) => (&**left, &**right, !truth),
            _ => (test, &Expr::boolean(truth, test.span), true),
        };
        let is_subject = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == subject);
        for (term, value) in [(left, right), (right, left)] {
            let property = match &term.kind {
                _ if is_subject(term) => None,
                ExprKind::Field { object, field } if is_subject(object) => {
                    Some(self.program.field(field.field).header.name.clone())
                }
                ExprKind::Call(call)
                    if call.args.is_empty() && call.receiver.as_ref().is_some_and(is_subject) =>
                {
                    Some(self.program.method(call.callee.method).header.name.clone())
                }
                _ => continue,
            };
            let value =
                if let ExprKind::Convert(Conversion::Up, boxed) = &value.kind { boxed } else { value };
            claims.extend(fold::evaluate(value, &|local| known.get(&local).cloned()).map(|value| Claim {
                property,
                is_equal,
                value,
            }));
        }
    }

    /// What X10 itself would know about the value of `syntax`, which has been checked as `value`.
    pub(super) fn value_claims(&mut self, syntax: &ast::Expr, value: &Expr) -> Vec<Claim> {
        match (&syntax.kind, &value.kind) {
            _ if !self.is_thorough || value.is_broken() => Vec::new(),
            (_, ExprKind::Constant(constant)) if is_literal(syntax) => {
                vec![Claim { property: None, is_equal: true, value: constant.clone() }]
            }
            (ast::ExprKind::Paren(inner), _) => self.value_claims(inner, value),
            (ast::ExprKind::Cast { ty, .. }, _) => self.type_claims(ty, value.ty, None),
            (_, ExprKind::Local(local)) => self.claims.get(local).cloned().unwrap_or_default(),
            (_, ExprKind::Rail(elements)) => {
                vec![Claim {
                    property: Some("size".into()),
                    is_equal: true,
                    value: Constant::Int(elements.len() as i64),
                }]
            }
            _ => Vec::new(),
        }
    }

    /// Checks a value that goes where `wanted` must hold.
    pub(super) fn claimed_value(&mut self, syntax: &ast::Expr, wanted: &[Claim]) -> Expr {
        let value = self.value(syntax);
        self.require_claims(syntax, &value, wanted);
        value
    }

    pub(super) fn require_claims(&mut self, syntax: &ast::Expr, value: &Expr, wanted: &[Claim]) {
        if !wanted.is_empty() {
            let known = self.value_claims(syntax, value);
            self.require_compatible(&known, wanted, syntax.span);
        }
    }

    pub(super) fn require_compatible(&mut self, known: &[Claim], wanted: &[Claim], span: Span) {
        let clash = wanted
            .iter()
            .find_map(|wanted| Some((wanted, known.iter().find(|known| known.contradicts(wanted))?)));
        if let Some((wanted, known)) = clash {
            let diagnostic =
                Fault::Constraint.at(span, format!("the constraint `{}` can never hold here", wanted.text()));
            self.report(diagnostic.with_label(format!("`{}` is known", known.text())));
        }
    }

    /// Whether the zero of `ty`, if it has one, is ruled out by the constraints with which it is written.
    pub(crate) fn lacks_zero(&mut self, syntax: &ast::Type, ty: Type, name: Option<&ast::Ident>) -> bool {
        let value = match ty.primitive() {
            Some(Primitive::Boolean) => Constant::Bool(false),
            Some(ty) if ty.is_float() => Constant::Float(0.0),
            Some(_) => Constant::Int(0),
            None => Constant::Null,
        };
        let zero = Claim { property: None, is_equal: true, value };
        !self.program.holds(&self.facts, TypeTest::HasZero(ty))
            || self.type_claims(syntax, ty, name).iter().any(|claim| claim.contradicts(&zero))
    }

    /// Records what holds of a variable, by its declared type and the number of its components.
    pub(super) fn claim(&mut self, local: LocalId, mut claims: Vec<Claim>, binding: &ast::Binding) {
        let ty = self.locals[local.index()].ty;
        let count = binding.components.len();
        if count > 0 {
            let size = Claim { property: Some("size".into()), ..Claim::rank(count) };
            let shape = if self.program.is_named(ty, "x10.lang.Point") {
                vec![Claim::rank(count)]
            } else {
                vec![Claim::rank(1), size]
            };
            self.require_compatible(&claims, &shape, binding.span);
            claims.extend(shape);
        }
        if !claims.is_empty() {
            self.claims.insert(local, claims);
        }
    }

    /// Reports a guard on values that these arguments make false.
    pub(super) fn refute_guard(
        &mut self,
        guard: &ast::Constraint,
        params: &[ast::Param],
        args: Vec<Expr>,
        name: &str,
        span: Span,
    ) {
        self.dry_run(|checker| {
            let mut known = FxHashMap::default();
            for (param, arg) in params.iter().zip(args) {
                let local = checker.temporary(arg.ty, arg.span);
                known.extend(arg.as_constant().map(|constant| (local, constant.clone())));
                param.binding.name.iter().for_each(|name| _ = checker.name_local(name, local));
            }
            for clause in clauses(guard) {
                if checker.program.resolve_type_tests(checker.scope, clause).is_empty() {
                    let test = checker.condition(clause);
                    if fold::evaluate(&test, &|local| known.get(&local).cloned())
                        == Some(Constant::Bool(false))
                    {
                        let message = format!(
                            "the guard `{}` of `{name}` is not met",
                            checker.program.sources.text(clause.span)
                        );
                        checker.report(Fault::Constraint.at(span, message));
                    }
                }
            }
        });
    }
}
