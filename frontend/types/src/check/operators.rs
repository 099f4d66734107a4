//! Prefix and infix operators: built in on primitives and strings, and otherwise methods.

use xten_source::{Diagnostic, Span};
use xten_syntax::{self as ast, BinaryOp as Infix, Operator, UnaryOp as Prefix};

use super::call::Site;
use super::convert::widens;
use super::overload::{Candidate, Choice};
use super::{Checker, fold};
use crate::tree::*;
use crate::*;

fn built_in(op: Infix) -> Option<BinaryOp> {
    Some(match op {
        Infix::Add => BinaryOp::Add,
        Infix::Sub => BinaryOp::Sub,
        Infix::Mul => BinaryOp::Mul,
        Infix::Div => BinaryOp::Div,
        Infix::Rem => BinaryOp::Rem,
        Infix::BitAnd => BinaryOp::And,
        Infix::BitOr => BinaryOp::Or,
        Infix::BitXor => BinaryOp::Xor,
        Infix::Shl => BinaryOp::Shl,
        Infix::Shr => BinaryOp::Shr,
        Infix::UShr => BinaryOp::ShrLogical,
        Infix::Lt => BinaryOp::Lt,
        Infix::Le => BinaryOp::Le,
        Infix::Gt => BinaryOp::Gt,
        Infix::Ge => BinaryOp::Ge,
        _ => return None,
    })
}

fn fits_in(from: Primitive, to: Primitive) -> bool {
    from == to || widens(from, to)
}

/// The type in which an operator other than a shift works on two primitives.
fn operand_type(op: BinaryOp, a: Primitive, b: Primitive) -> Option<Primitive> {
    let wider = [a, b].into_iter().find(|&ty| fits_in(a, ty) && fits_in(b, ty));
    let mixes_signs = a.is_integer() && b.is_integer() && a.is_signed() != b.is_signed();
    match op {
        BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
            let unsigned = mixes_signs.then_some(if a.is_unsigned() { a } else { b });
            wider.or(unsigned).filter(|&ty| ty.is_integer() || ty == Primitive::Boolean)
        }
        _ if op.is_comparison() => wider.filter(|&ty| ty != Primitive::Boolean && !mixes_signs),
        _ => wider.filter(|ty| ty.is_numeric()),
    }
}

impl Checker<'_> {
    pub(super) fn unary(&mut self, op: Prefix, operand: Expr, span: Span) -> Expr {
        match (op, operand.ty.primitive()) {
            _ if operand.is_broken() => return operand,
            (Prefix::Plus, Some(ty)) if ty.is_numeric() => return operand,
            (Prefix::Neg, Some(ty)) if ty.is_numeric() => return fold::unary(UnaryOp::Neg, operand, span),
            (Prefix::BitNot, Some(ty)) if ty.is_integer() => return fold::unary(UnaryOp::Not, operand, span),
            (Prefix::Not, Some(Primitive::Boolean)) => return fold::unary(UnaryOp::Not, operand, span),
            _ => {}
        }
        let ty = operand.ty;
        let candidates = self.operators(ty, Operator::Prefix(op), 0);
        let mut site = Site::new(vec![operand], span);
        match self.attempt(candidates, &mut site) {
            Some(choice) => self.call_choice(choice, None, site.args, span),
            None if self.program.is_incomplete(&self.facts, ty) => self.broken(span),
            None => self.fail(
                Fault::Call
                    .at(span, format!("`{}` has no prefix operator `{}`", self.name_of(ty), op.symbol())),
            ),
        }
    }

    /// The instance operators among them take operand number `receiver` as `this`.
    fn operators(&mut self, ty: Type, operator: Operator, receiver: usize) -> Vec<Candidate> {
        let mut candidates =
            if ty.primitive().is_some() { Vec::new() } else { self.methods(ty, &operator.to_string()) };
        for candidate in &mut candidates {
            candidate.receiver =
                (!self.program.method(candidate.callee.method).header.flags.is_static).then_some(receiver);
        }
        candidates
    }

    /// Goes down the left operands in a loop, since a sum can have thousands of terms.
    pub(super) fn operator_chain(&mut self, expr: &ast::Expr) -> Expr {
        let mut links = Vec::new();
        let mut first = expr;
        let mut result = loop {
            let ast::ExprKind::Binary { op, op_span, left, right } = &first.kind else {
                break self.value(first);
            };
            if let Some(test) =
                (*op == Infix::Eq && self.may_be_type(left)).then(|| self.type_test(first)).flatten()
            {
                break test;
            }
            if let (Infix::Arrow, ast::ExprKind::Name(name)) = (op, &left.kind)
                && self.find_name(name).is_none()
            {
                let diagnostic =
                    Fault::UnknownName.at(name.span, format!("cannot find the name `{}`", name.name));
                let example = format!("({}: Long) => …", name.name);
                return self.fail(diagnostic.with_help(format!("a function is written like `{example}`")));
            }
            links.push((*op, *op_span, right, first.span));
            first = left;
        };
        for (op, op_span, right, span) in links.into_iter().rev() {
            let right = self.value(right);
            result = self.binary(op, result, right, op_span, span);
        }
        result
    }

    fn may_be_type(&mut self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ast::ExprKind::Type(_) => true,
            ast::ExprKind::Name(name) => self.find_name(name).is_none(),
            _ => false,
        }
    }

    pub(super) fn binary(&mut self, op: Infix, left: Expr, right: Expr, op_span: Span, span: Span) -> Expr {
        let (a, b) = (left.ty, right.ty);
        if left.is_broken() || right.is_broken() {
            return self.broken(span);
        }
        match op {
            Infix::Eq | Infix::Ne => return self.equality(op == Infix::Eq, left, right, op_span, span),
            Infix::And if (a, b) == (Type::BOOLEAN, Type::BOOLEAN) => {
                return left.choose(right, Expr::boolean(false, span), span);
            }
            Infix::Or if (a, b) == (Type::BOOLEAN, Type::BOOLEAN) => {
                return left.choose(Expr::boolean(true, span), right, span);
            }
            _ => {}
        }
        let mut site = match a.primitive().zip(b.primitive()) {
            Some((a, b)) => match self.primitive_binary(op, (left, a), (right, b), span) {
                Ok(result) => return result,
                Err(operands) => Site::new(operands, span),
            },
            None => Site::new(vec![left, right], span),
        };
        let is_concatenation = op == Infix::Add && (a == Type::STRING || b == Type::STRING);
        let mut candidates = self.operators(a, Operator::Binary(op), 0);
        let mut of_right = self.operators(b, Operator::Binary(op), 0);
        let left_converted =
            of_right.iter().filter(|candidate| candidate.receiver.is_some()).copied().collect();
        of_right.retain(|candidate| candidate.receiver.is_none() && !candidates.contains(candidate));
        candidates.extend(of_right);
        candidates.extend(self.operators(b, Operator::InverseBinary(op), 1));
        let choice = match is_concatenation {
            true => self.string_operator(&candidates, a, b),
            false => self.attempt(candidates, &mut site).or_else(|| self.attempt(left_converted, &mut site)),
        };
        match choice {
            Some(choice) => self.call_choice(choice, None, site.args, span),
            None if is_concatenation => concatenate(site.args, span),
            None => self.no_operator(op, site, op_span),
        }
    }

    /// A class's own `+` wins over concatenation if it asks for a string.
    fn string_operator(&mut self, candidates: &[Candidate], a: Type, b: Type) -> Option<Choice> {
        self.choose_directly(candidates, &[], &[a, b])
            .ok()
            .filter(|choice| choice.formals.contains(&Type::STRING))
    }

    /// Gives the operands back if the operator does not apply.
    fn primitive_binary(
        &mut self,
        op: Infix,
        left: (Expr, Primitive),
        right: (Expr, Primitive),
        span: Span,
    ) -> Result<Expr, Vec<Expr>> {
        use Primitive::{Char, Int, Long};
        let ((left, a), (right, b)) = (left, right);
        let work_in =
            |op, ty, left, right| fold::binary(op, fold::numeric(left, ty), fold::numeric(right, ty), span);
        match built_in(op) {
            Some(op) if op.is_shift() => {
                return match a.is_integer() && fits_in(b, Long) {
                    true => Ok(fold::binary(op, left, right, span)),
                    false => Err(vec![left, right]),
                };
            }
            Some(BinaryOp::Sub) if (a, b) == (Char, Char) => {
                return Ok(work_in(BinaryOp::Sub, Int, left, right));
            }
            Some(op @ (BinaryOp::Add | BinaryOp::Sub))
                if (a == Char && fits_in(b, Int))
                    || (op == BinaryOp::Add && b == Char && fits_in(a, Int)) =>
            {
                return Ok(fold::numeric(work_in(op, Int, left, right), Char));
            }
            Some(op) => {
                if let Some(ty) = operand_type(op, a, b) {
                    return Ok(work_in(op, ty, left, right));
                }
            }
            None if op == Infix::Range => {
                if let Some(ty) = [Int, Long].into_iter().find(|&ty| fits_in(a, ty) && fits_in(b, ty)) {
                    let range = self.lang_type(if ty == Int { "IntRange" } else { "LongRange" }, &[], span);
                    return Ok(self.instantiate(
                        range,
                        vec![fold::numeric(left, ty), fold::numeric(right, ty)],
                        span,
                    ));
                }
            }
            None => {}
        }
        Err(vec![left, right])
    }

    fn no_operator(&mut self, op: Infix, site: Site, op_span: Span) -> Expr {
        let [left, right] = &site.args[..] else { return self.broken(site.span) };
        if self.program.is_incomplete(&self.facts, left.ty)
            || self.program.is_incomplete(&self.facts, right.ty)
        {
            return self.broken(site.span);
        }
        let message = format!(
            "`{}` cannot be applied to {} and {}",
            op.symbol(),
            self.with_article(left.ty),
            self.with_article(right.ty)
        );
        let mut diagnostic = self.label_operands(Fault::Call.at(op_span, message), left, right);
        if let Some(rewrite) = self.region_operand(left, right).or_else(|| {
            let is_arithmetic = matches!(op, Infix::Add | Infix::Sub | Infix::Mul | Infix::Div);
            is_arithmetic.then(|| self.bound_of_range([left, right], op_span, site.span))?
        }) {
            diagnostic = rewrite.explain(diagnostic);
        }
        self.fail(diagnostic)
    }

    fn label_operands(&mut self, diagnostic: Diagnostic, left: &Expr, right: &Expr) -> Diagnostic {
        let diagnostic = diagnostic
            .with_related(left.span, self.name_of(left.ty))
            .with_related(right.span, self.name_of(right.ty));
        let is_number = |value: &Expr| value.ty.primitive().is_some_and(Primitive::is_numeric);
        match [(right, left), (left, right)]
            .into_iter()
            .find(|(literal, other)| self.suffix_edit(literal, other.ty).is_some())
        {
            Some((literal, other)) => self.advise(diagnostic, literal, other.ty),
            None if is_number(left) && is_number(right) && left.ty != right.ty => {
                diagnostic.with_help("convert one of them with `as`")
            }
            None => diagnostic,
        }
    }

    /// A constraint can use only `==`, and the library knows what it compares.
    fn warn_of_string_identity(&mut self, is_equal: bool, left: &Expr, right: &Expr, op_span: Span) {
        let is_null = |side: &Expr| matches!(side.kind, ExprKind::Constant(Constant::Null));
        let is_constraint = self.is_dry || self.constrained.is_some();
        if is_constraint || is_null(left) || is_null(right) || self.program.sources.is_library(op_span) {
            return;
        }
        let (operator, not) = if is_equal { ("==", "") } else { ("!=", "!") };
        let message = format!("`{operator}` tests whether two strings are the same object");
        let warning = Fault::StringIdentity
            .at(op_span, message)
            .with_severity(xten_source::Severity::Warning)
            .with_note("strings with the same characters can be different objects")
            .with_help(format!("compare the characters with `{not}a.equals(b)`"));
        self.program.report(warning);
    }

    /// For `left.equals(right)`, where that takes an `Any`.
    pub(super) fn warn_of_mismatched_equals(&mut self, left: &Expr, right: &Expr, name: Span) {
        let is_number = |value: &Expr| value.ty.primitive().is_some_and(Primitive::is_numeric);
        if !is_number(left) || !is_number(right) || left.ty == right.ty || self.is_dry {
            return;
        }
        let message = format!("{} never equals {}", self.with_article(left.ty), self.with_article(right.ty));
        let warning = Fault::MismatchedEquals
            .at(name, message)
            .with_severity(xten_source::Severity::Warning)
            .with_note("`equals` does not convert its argument, so this is always false");
        // No fix: it would change what the program computes.
        let warning = Diagnostic { fix: None, ..self.label_operands(warning, left, right) };
        self.program.report(warning);
    }

    /// `==` converts nothing, so its operands must be able to be the same value.
    fn equality(&mut self, is_equal: bool, left: Expr, right: Expr, op_span: Span, span: Span) -> Expr {
        let (a, b) = (left.ty, right.ty);
        if a == b && a.primitive().is_some() {
            return fold::binary(if is_equal { BinaryOp::Eq } else { BinaryOp::Ne }, left, right, span);
        }
        if !self.program.may_overlap(&self.facts, a, b) {
            if let Some(diagnostic) = self.box_against_null(is_equal, [&left, &right], span) {
                return self.fail(diagnostic);
            }
            let message = format!("{} and {} can never be equal", self.with_article(a), self.with_article(b));
            let diagnostic =
                Fault::Mismatch.at(op_span, message).with_note("`==` and `!=` do not convert their operands");
            let mut diagnostic = self.label_operands(diagnostic, &left, &right);
            if let Some(rewrite) = self.comparable(&left, &right).filter(|_| diagnostic.fix.is_none()) {
                diagnostic = rewrite.explain(diagnostic);
            }
            return self.fail(diagnostic);
        }
        if (a, b) == (Type::STRING, Type::STRING) {
            self.warn_of_string_identity(is_equal, &left, &right, op_span);
        }
        let is_common = |checker: &mut Self, ty| {
            ty != Type::NULL && [a, b].iter().all(|&side| checker.program.inherits(&checker.facts, side, ty))
        };
        let common = [a, b].into_iter().find(|&ty| is_common(self, ty)).unwrap_or(Type::ANY);
        let (left, right) = (self.upcast(left, common), self.upcast(right, common));
        let equal = self.typed(ExprKind::Equal(Box::new(left), Box::new(right)), Type::BOOLEAN, span);
        if is_equal { equal } else { equal.negated() }
    }
}

pub(super) fn concatenate(operands: Vec<Expr>, span: Span) -> Expr {
    let mut parts: Vec<Expr> = Vec::new();
    for operand in operands {
        match (operand.kind, parts.last_mut().map(|last| &mut last.kind)) {
            (ExprKind::Concat(earlier), None) => parts = earlier,
            (
                ExprKind::Constant(Constant::String(more)),
                Some(ExprKind::Constant(Constant::String(text))),
            ) if text.len() < 4096 => *text = [&text[..], &more[..]].concat().into(),
            (ExprKind::Constant(Constant::Null), _) => parts.push(Expr::string("null", operand.span)),
            (kind, _) => parts.push(Expr { kind, ..operand }),
        }
    }
    match &parts[..] {
        [Expr { kind: ExprKind::Constant(text @ Constant::String(_)), .. }] => {
            Expr::constant(text.clone(), Type::STRING, span)
        }
        _ => Expr { kind: ExprKind::Concat(parts), ty: Type::STRING, span },
    }
}
