//! Code from before X10 2.4: what to write now, and the edits that keep its meaning.
//!
//! Each fix mends one reported error, and may uncover the next. `--fix` repeats until none is left.

mod boxes;
mod integers;
mod members;
mod origins;
mod regions;
mod unsigned;

use xten_source::{Diagnostic, Edit, Span};

pub(super) use self::origins::Origins;
use super::Checker;
use crate::tree::*;
use crate::*;

/// What to write in place of an expression whose type was right in an older X10.
#[derive(Clone)]
pub(super) struct Rewrite {
    /// What has changed in X10.
    reason: &'static str,
    pub edit: Edit,
}

impl Rewrite {
    fn new(reason: &'static str, span: Span, replacement: String) -> Self {
        Self { reason, edit: Edit { span, replacement } }
    }

    pub fn explain(self, diagnostic: Diagnostic) -> Diagnostic {
        offer(diagnostic.with_note(self.reason), self.edit)
    }

    /// The same, where the edit is not at the error.
    fn explain_from(self, diagnostic: Diagnostic, label: impl Into<String>) -> Diagnostic {
        let diagnostic = diagnostic.with_related(self.edit.span, label);
        self.explain(diagnostic)
    }
}

/// Adds the edit as the fix, and as the help unless it is too long to read there.
fn offer(diagnostic: Diagnostic, edit: Edit) -> Diagnostic {
    let text = &edit.replacement;
    match text.len() <= 60 && !text.contains('\n') {
        true => {
            diagnostic.with_help(format!("write `{text}`")).with_fix(format!("Write `{text}`"), vec![edit])
        }
        false => {
            diagnostic.with_help("`xten check --fix` rewrites it").with_fix("Rewrite for X10 2.6", vec![edit])
        }
    }
}

/// The text, in parentheses unless a suffix such as `.f` or `as T` would apply to all of it anyway.
fn operand(text: &str) -> String {
    let mut depth = 0;
    let is_primary = text.chars().all(|c| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        !"\"'/".contains(c) && (depth > 0 || c.is_alphanumeric() || "_.)]".contains(c))
    });
    if is_primary { text.to_owned() } else { format!("({text})") }
}

impl Checker<'_> {
    /// How to make `value` a `to`, if an older X10 took it as one.
    pub(super) fn older_conversion(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        if !self.is_thorough {
            return None;
        }
        if let Some(definition) = self.definition_to_rewrite(value) {
            return match self.is_fresh_row(&definition) {
                true => self.as_rail(&definition, to).map(|_| self.storage_of(value)),
                false => self.older_conversion(&definition, to),
            };
        }
        self.narrowed(value, to)
            .or_else(|| self.as_unsigned(value, to))
            .or_else(|| self.with_branches_widened(value, to))
            .or_else(|| self.with_result_widened(value, to))
            .or_else(|| self.as_box(value, to))
            .or_else(|| self.with_long_index(value, to))
            .or_else(|| self.called_with_int(value, to))
            .or_else(|| self.with_int_result(value, to))
            .or_else(|| self.with_elements_converted(value, to))
            .or_else(|| self.with_element_type(value, to))
            .or_else(|| self.as_region(value, to))
            .or_else(|| self.as_place_group(value, to))
            .or_else(|| self.as_array(value, to))
            .or_else(|| self.as_rail(value, to))
    }

    /// For a rail literal whose elements each convert, or need not.
    fn with_elements_converted(&mut self, value: &Expr, to: Type) -> Option<Rewrite> {
        let (ExprKind::Rail(elements), "x10.lang.Rail") = (&value.kind, self.class_name(to)) else {
            return None;
        };
        let wanted = self.program.types.args(to)[0];
        let mut rewrites = Vec::new();
        for mut element in elements {
            if let ExprKind::Convert(Conversion::Up, written) = &element.kind {
                element = written;
            }
            if element.ty != wanted {
                rewrites.push(self.older_conversion(element, wanted)?);
            }
        }
        let reason = rewrites.first()?.reason;
        let edits = rewrites.into_iter().map(|rewrite| (rewrite.edit.span, rewrite.edit.replacement));
        Some(Rewrite::new(reason, value.span, self.splice(value.span, edits)?))
    }

    /// Puts a word for the span, and keeps it apart from its neighbours, as in `for ([i]in r)`.
    pub(super) fn word_edit(&self, span: Span, word: &str) -> Edit {
        let file = self.program.sources.file(span.file).text();
        let blank = |is_needed| if is_needed { " " } else { "" };
        let before = blank(file[..span.range().start].ends_with(char::is_alphanumeric));
        let after = blank(file[span.range().end..].starts_with(char::is_alphanumeric));
        Edit { span, replacement: format!("{before}{word}{after}") }
    }

    fn text(&self, span: Span) -> &str {
        self.program.sources.text(span)
    }

    /// The text of `whole` with some parts replaced. `None` unless they lie in it, in order.
    fn splice(&self, whole: Span, parts: impl IntoIterator<Item = (Span, String)>) -> Option<String> {
        let (mut text, mut done) = (String::new(), whole.start);
        for (part, replacement) in parts {
            if part.file != whole.file || part.start < done || part.end > whole.end {
                return None;
            }
            text += self.text(Span { start: done, end: part.start, ..whole });
            text += &replacement;
            done = part.end;
        }
        Some(text + self.text(Span { start: done, ..whole }))
    }

    fn class_name(&self, ty: Type) -> &str {
        self.program.class_id(ty).map_or("", |class| &self.program.class(class).full_name)
    }
}
