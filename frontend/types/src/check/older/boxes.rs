//! Until X10 2.5, a map gave its values in a `Box`, and `null` for a missing key.

use xten_source::{Diagnostic, Edit, Span};

use super::{Rewrite, offer};
use crate::check::Checker;
use crate::tree::*;
use crate::*;

const UNBOXED: &str = "`HashMap.get` no longer returns a `Box`";
const UNBOXED_NOTE: &str = "since X10 2.5 it gives the value itself, or zero or `null` for a missing key";

/// The classes whose `operator this` only reads.
const HOLDERS: [&str; 6] = [
    "x10.lang.Cell",
    "x10.lang.GlobalRef",
    "x10.lang.PlaceLocalHandle",
    "x10.lang.Rail",
    "x10.regionarray.Array",
    "x10.util.ArrayList",
];

impl Checker<'_> {
    /// If the value is written as `map.get(key)` or `map(key)`, the span between the map and the parenthesis.
    pub(super) fn map_lookup(&mut self, value: &Expr) -> Option<Span> {
        let ExprKind::Call(call) = &value.kind else { return None };
        let (map, [key]) = (call.receiver.as_ref()?, &call.args[..]) else { return None };
        let is_lookup =
            matches!(self.program.method(call.callee.method).header.name.as_str(), "get" | declare::APPLY)
                && matches!(self.class_name(call.callee.owner), "x10.util.HashMap" | "x10.util.Map");
        let between = Span { start: map.span.end, end: key.span.start.max(map.span.end), ..value.span };
        let length = self.text(between).find('(').filter(|_| is_lookup)?;
        let is_plain =
            matches!(self.text(between)[..length].replace(char::is_whitespace, "").as_str(), "" | ".get");
        is_plain.then_some(Span { end: between.start + length as u32, ..between })
    }

    /// The lookup as one that gives a `Box` again. It then names the map and the key twice.
    pub(super) fn boxed_lookup(&mut self, lookup: &Expr) -> Option<Rewrite> {
        let get = self.map_lookup(lookup)?;
        let ExprKind::Call(call) = &lookup.kind else { return None };
        call.receiver.iter().chain(&call.args).all(|part| self.is_repeatable(part)).then_some(())?;
        let test = self.splice(lookup.span, [(get, ".containsKey".to_owned())])?;
        let text = format!("{test} ? new Box({}) : null", self.text(lookup.span));
        Some(Rewrite::new(UNBOXED_NOTE, lookup.span, text))
    }

    /// For a lookup whose result is wanted as a `Box`.
    pub(super) fn as_box(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        (self.class_name(to) == "x10.util.Box" && self.program.types.args(to) == [value.ty]).then_some(())?;
        self.boxed_lookup(value)
    }

    /// Whether a second evaluation gives the same value and has no effect.
    fn is_repeatable(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Constant(_) | ExprKind::Local(_) | ExprKind::Static(_) | ExprKind::Here => true,
            ExprKind::Field { object: inner, .. }
            | ExprKind::Convert(_, inner)
            | ExprKind::Unary(_, inner) => self.is_repeatable(inner),
            ExprKind::Binary(_, left, right) => self.is_repeatable(left) && self.is_repeatable(right),
            ExprKind::Call(call) => {
                let reads = self.program.method(call.callee.method).header.name == declare::APPLY
                    && HOLDERS.contains(&self.class_name(call.callee.owner));
                reads && call.receiver.iter().chain(&call.args).all(|part| self.is_repeatable(part))
            }
            _ => false,
        }
    }

    /// For a variable that holds the result of a lookup, and is used as a `Box`.
    fn former_box(&self, value: &Expr, at: Span) -> Option<Diagnostic> {
        let ExprKind::Local(local) = value.kind else { return None };
        let diagnostic = Fault::Outdated.at(at, UNBOXED);
        Some(match self.origins.boxes.get(&local)?.clone() {
            Some(rewrite) => rewrite.explain_from(diagnostic, "this lookup once gave one"),
            None => diagnostic.with_note(UNBOXED_NOTE).with_help(
                "ask `containsKey` whether the key is there, and use the result of `get` as the value",
            ),
        })
    }

    /// For `map.get(key).value`, which threw for a missing key.
    pub(in crate::check) fn opened_box(&mut self, value: &Expr, whole: Span) -> Option<Diagnostic> {
        let Some(get) = self.map_lookup(value) else { return self.former_box(value, whole) };
        let replacement = self.splice(value.span, [(get, ".getOrThrow".to_owned())])?;
        let diagnostic = Fault::Outdated.at(whole, UNBOXED).with_note(UNBOXED_NOTE);
        Some(offer(diagnostic, Edit { span: whole, replacement }))
    }

    /// For `map.get(key) == null`, where the values are structs.
    pub(in crate::check) fn box_against_null(
        &mut self,
        is_equal: bool,
        operands: [&Expr; 2],
        whole: Span,
    ) -> Option<Diagnostic> {
        let [value, null] = operands;
        let (value, null) = if value.ty == Type::NULL { (null, value) } else { (value, null) };
        if null.ty != Type::NULL {
            return None;
        }
        let Some(get) = self.map_lookup(value) else { return self.former_box(value, whole) };
        let test = self.splice(value.span, [(get, ".containsKey".to_owned())])?;
        let replacement = if is_equal { format!("!{test}") } else { test };
        let diagnostic = Fault::Outdated.at(whole, UNBOXED).with_note(UNBOXED_NOTE);
        Some(offer(diagnostic, Edit { span: whole, replacement }))
    }
}
