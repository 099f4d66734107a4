//! Implicit coercions and casts.

use xten_source::{Diagnostic, Edit, Span};

use super::overload::{Candidate, Choice};
use super::{Checker, fold};
use crate::passes::walk;
use crate::tree::*;
use crate::*;

const IMPLICIT: &str = "operator implicit as";
const EXPLICIT: &str = "operator as";

/// Whether X10 converts between two different primitives unasked.
pub(super) fn widens(from: Primitive, to: Primitive) -> bool {
    match (from.is_integer(), to.is_integer()) {
        (true, true) => from.bits() < to.bits(),
        (true, false) => to.is_float(),
        _ => (from, to) == (Primitive::Float, Primitive::Double),
    }
}

pub(super) fn widens_type(from: Type, to: Type) -> bool {
    from.primitive().zip(to.primitive()).is_some_and(|(from, to)| widens(from, to))
}

fn suffix(ty: Primitive) -> Option<&'static str> {
    Some(match ty {
        Primitive::Byte => "y",
        Primitive::UByte => "uy",
        Primitive::Short => "s",
        Primitive::UShort => "us",
        Primitive::Int => "n",
        Primitive::UInt => "un",
        Primitive::ULong => "ul",
        Primitive::Double => ".0",
        Primitive::Float => ".0f",
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn can_coerce(&mut self, from: Type, to: Type) -> bool {
        self.conforms(from, to)
            || widens_type(from, to)
            || self.conversion_operator(IMPLICIT, from, to).is_some()
    }

    /// Converts implicitly, or reports that it cannot.
    pub(super) fn coerce(&mut self, value: Expr, to: Type) -> Expr {
        self.try_coerce(value, to).unwrap_or_else(|value| {
            let message =
                format!("expected `{}`, but this is {}", self.name_of(to), self.with_article(value.ty));
            let diagnostic = self.advise(Fault::Mismatch.at(value.span, message), &value, to);
            self.fail(diagnostic)
        })
    }

    pub(super) fn with_article(&self, ty: Type) -> String {
        let name = self.name_of(ty);
        match ty {
            Type::VOID | Type::NULL => format!("`{name}`"),
            _ if name.starts_with(['A', 'E', 'I', 'O']) => format!("an `{name}`"),
            _ => format!("a `{name}`"),
        }
    }

    /// Gives the value back if it does not convert.
    pub(super) fn try_coerce(&mut self, value: Expr, to: Type) -> Result<Expr, Expr> {
        let (from, span) = (value.ty, value.span);
        if from == to {
            return Ok(value);
        }
        if value.is_broken() || self.program.types.has_errors(to) {
            return Ok(self.broken(span));
        }
        if let Some((from, to)) = from.primitive().zip(to.primitive()) {
            return if widens(from, to) { Ok(fold::numeric(value, to)) } else { Err(value) };
        }
        if self.conforms(from, to) {
            return Ok(self.upcast(value, to));
        }
        if let Some(choice) = self.conversion_operator(IMPLICIT, from, to) {
            let converted = self.call_choice(choice, None, vec![value], span);
            return self.try_coerce(converted, to);
        }
        match from != Type::VOID
            && self.program.is_incomplete(&self.facts, from)
            && from.primitive().is_none()
        {
            true => Ok(self.broken(span)),
            false => Err(value),
        }
    }

    pub(super) fn upcast(&mut self, mut value: Expr, to: Type) -> Expr {
        let span = value.span;
        // A closure that is written where a wider result is wanted simply gives that.
        if let ExprKind::Closure(closure) = &mut value.kind
            && let Some(((taken, _), (given, result))) =
                self.program.function_parts(value.ty).zip(self.program.function_parts(to))
            && taken == given
        {
            self.coerce_returns(&mut closure.body, result);
            value.ty = to;
        }
        match value.kind {
            _ if value.ty == to => value,
            ExprKind::Constant(Constant::Null) => self.typed(value.kind, to, span),
            _ => self.typed(ExprKind::Convert(Conversion::Up, Box::new(value)), to, span),
        }
    }

    pub(super) fn is_null(&mut self, value: Expr) -> Expr {
        let (null, span) = (Expr::constant(Constant::Null, value.ty, value.span), value.span);
        self.typed(ExprKind::Equal(Box::new(value), Box::new(null)), Type::BOOLEAN, span)
    }

    /// Converts the value of each `return` of this code, once its result is known.
    pub(super) fn coerce_returns(&mut self, body: &mut Block, result: Type) {
        walk::returns(body, &mut |value, span| match value.take() {
            Some(returned) => *value = Some(self.coerce(returned, result)),
            None if result == Type::VOID || result == Type::ERROR => {}
            None => self
                .report(Fault::Mismatch.at(span, format!("this must return {}", self.with_article(result)))),
        });
    }

    /// A static operator of either class that takes `from` and gives `to`.
    fn conversion_operator(&mut self, name: &str, from: Type, to: Type) -> Option<Choice> {
        let mut candidates = Vec::new();
        for side in [to, from] {
            if side.primitive().is_some() || side == Type::STRING {
                continue;
            }
            for callee in self.program.find_methods(&self.facts, side, name) {
                // Inside an operator whose result is being inferred, that operator is out of the question.
                if Some(callee.method) == self.method && self.program.stated_result(callee.method).is_none() {
                    continue;
                }
                let candidate = Candidate { goal: Some(to), ..Candidate::of(callee) };
                if self.program.method(callee.method).header.flags.is_static
                    && !candidates.contains(&candidate)
                {
                    candidates.push(candidate);
                }
            }
        }
        self.choose_directly(&candidates, &[], &[from]).ok()
    }

    /// `value as to`, without the constraints of `to`.
    pub(super) fn cast(&mut self, value: Expr, to: Type, span: Span) -> Expr {
        let from = value.ty;
        if let Some((from, to)) = from.primitive().zip(to.primitive())
            && (from == to || (from != Primitive::Boolean && to != Primitive::Boolean))
        {
            return Expr { span, ..fold::numeric(value, to) };
        }
        if self.conforms(from, to) || self.program.types.has_errors(to) {
            return self.coerce(value, to);
        }
        let is_downcast =
            !self.program.is_param(to) && !self.program.is_param(from) && self.conforms(to, from);
        if !is_downcast {
            for name in [EXPLICIT, IMPLICIT] {
                if let Some(choice) = self.conversion_operator(name, from, to) {
                    let converted = self.call_choice(choice, None, vec![value], span);
                    return self.coerce(converted, to);
                }
            }
        }
        if self.program.may_overlap(&self.facts, from, to) && from != Type::VOID {
            let value = if from == Type::NULL { self.upcast(value, Type::ANY) } else { value };
            return self.typed(ExprKind::Convert(Conversion::Checked, Box::new(value)), to, span);
        }
        let message = format!("{} can never be {}", self.with_article(from), self.with_article(to));
        let mut diagnostic = Fault::Mismatch.at(span, message).with_label("this cast cannot succeed");
        if let Some(rewrite) = self.older_conversion(&value, to) {
            diagnostic = rewrite.explain(diagnostic);
        }
        self.fail(diagnostic)
    }

    /// The edit that gives a plain integer literal the type `to`, if its value fits.
    pub(super) fn suffix_edit(&self, value: &Expr, to: Type) -> Option<Edit> {
        let (&Constant::Int(number), to) = (value.as_constant()?, to.primitive()?) else { return None };
        let text = self.program.sources.text(value.span);
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_decimal =
            digits.bytes().all(|byte| byte.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
        let is_hexadecimal =
            digits.strip_prefix("0x").is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let fits = match to.is_float() {
            true => is_decimal && number.unsigned_abs() < 1 << 24,
            false => {
                (is_decimal || is_hexadecimal) && to.wrap(number) == number && (number >= 0 || to.is_signed())
            }
        };
        let span = Span { start: value.span.end, ..value.span };
        (value.ty == Type::LONG && fits).then_some(Edit { span, replacement: suffix(to)?.into() })
    }

    /// The edit that makes a value a `to` and keeps its meaning, if there is one.
    pub(super) fn converting_edit(&mut self, value: &Expr, to: Type) -> Option<Edit> {
        self.suffix_edit(value, to).or_else(|| Some(self.older_conversion(value, to)?.edit))
    }

    /// Adds what to do about a value that is not a `to`.
    pub(super) fn advise(&mut self, diagnostic: Diagnostic, value: &Expr, to: Type) -> Diagnostic {
        let wanted = self.name_of(to);
        if let Some(edit) = self.suffix_edit(value, to) {
            let literal = format!("{}{}", self.program.sources.text(value.span), edit.replacement);
            return diagnostic
                .with_note("an integer literal without a suffix is a `Long`")
                .with_help(format!("write `{literal}`"))
                .with_fix(format!("Write `{literal}`"), vec![edit]);
        }
        if let Some(rewrite) = self.older_conversion(value, to) {
            return rewrite.explain(diagnostic);
        }
        match (value.ty.primitive(), to.primitive()) {
            (Some(Primitive::Long), Some(Primitive::Int)) => diagnostic
                .with_note("sizes, indices and plain literals are `Long`s since X10 2.4")
                .with_help("declare the target as `Long`, or convert with `as Int`"),
            (Some(from), Some(to)) if from.is_numeric() && to.is_numeric() => {
                diagnostic.with_help(format!("the value may not fit; convert it with `as {wanted}`"))
            }
            _ if matches!(value.kind, ExprKind::Conditional { .. }) && value.ty == Type::ANY => diagnostic
                .with_note("`?:` does not convert its branches")
                .with_help(format!("make each of them {}", self.with_article(to))),
            _ if self.program.is_named(value.ty, "x10.regionarray.Array")
                && self.program.is_named(to, "x10.lang.Rail") =>
            {
                diagnostic.with_help("declare it as a `Rail`; or, if it is indexed from 0, pass its `raw()`")
            }
            _ if self.program.is_named(to, "x10.lang.PlaceGroup")
                && ["x10.lang.Rail", "x10.regionarray.Array"]
                    .iter()
                    .any(|it| self.program.is_named(value.ty, it)) =>
            {
                diagnostic
                    .with_help("make a group with `new SparsePlaceGroup(rail)`; it holds each place once")
            }
            _ if value.ty == Type::NULL && self.program.is_param(to) => diagnostic
                .with_help(format!("`{wanted}` may be a struct; add the guard `{{{wanted} isref}}`")),
            _ if value.ty == Type::NULL => diagnostic.with_note("a struct is never `null`"),
            _ if value.ty != Type::VOID && self.conforms(to, value.ty) => {
                diagnostic.with_help(format!("if it always is one, cast it with `as {wanted}`"))
            }
            _ if self.program.class_id(value.ty) == self.program.class_id(to)
                && self.program.function_parts(to).is_none()
                && !self.program.is_param(to)
                && !self.program.types.args(to).is_empty() =>
            {
                diagnostic.with_note("type arguments must match exactly")
            }
            _ => diagnostic,
        }
    }
}
