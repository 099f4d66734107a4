//! The wording of syntax errors.

use xten_source::{Category, Diagnostic, Span};

use crate::ahead::Ahead;
use crate::hints;
use crate::state::Expected;
use crate::token::Tok::{self, End, LBrace, RBrace, Semicolon};

pub const MAX_ERRORS: usize = 200;

pub fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Category::Syntax, "syntax-error", span, message)
}

pub fn limit_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Category::Limit, "input-limit", span, message)
}

pub fn unexpected(found: Ahead<'_>, expected: Expected) -> Diagnostic {
    let quoted = |kind: Tok| format!("`{}`", kind.text().unwrap_or_default());
    let wanted = match expected {
        Expected::Token(kind) => quoted(kind),
        Expected::CommaOr(kind) => format!("`,` or {}", quoted(kind)),
        Expected::Phrase(phrase) => phrase.to_owned(),
    };
    let seen = match found.kind() {
        End => "the end of the file".to_owned(),
        Tok::String => "a string".to_owned(),
        kind if kind.is_keyword() => format!("the keyword {}", quoted(kind)),
        _ => format!("`{}`", found.text().chars().take(40).collect::<String>()),
    };
    let message = format!("expected {wanted}, found {seen}");
    let previous = found.previous().span();
    let mut error = if found.at > 0 && found.token().first_on_line && !found.previous().ends_item() {
        // What is missing belongs at the end of the unfinished line.
        syntax_error(Span { start: previous.end, ..previous }, message)
    } else {
        syntax_error(found.span(), message)
    };
    error.primary.message = format!("expected {wanted}");
    error.help = hints::advice(found, expected);
    error
}

impl Ahead<'_> {
    fn ends_item(self) -> bool {
        matches!(self.kind(), Semicolon | LBrace | RBrace)
    }

    fn indentation(self) -> usize {
        let before = &self.tokens.text[..self.span().start as usize];
        let line = &self.tokens.text[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
        line.len() - line.trim_start_matches([' ', '\t']).len()
    }
}

pub const UNCLOSED: &str = "this `{` is never closed";
pub const INDEXING: &str = "square brackets hold types; an element is written `a(i)`";

/// Blames the innermost `{` whose `}` is indented less than it is, since that `}` was meant for another.
pub fn unclosed_brace(opener: Ahead<'_>, found: Ahead<'_>) -> Diagnostic {
    let inner = (opener.at + 1..found.at).map(|at| opener.moved_to(at)).filter(|token| token.is(LBrace));
    let misindented = inner.filter_map(|brace| {
        let closer = brace.closer().filter(|closer| closer.token().first_on_line)?;
        (closer.indentation() < brace.indentation()).then_some((closer.at, brace))
    });
    let culprit = misindented.min_by_key(|&(closer, _)| closer).map_or(opener, |(_, brace)| brace);
    let place = if found.is(End) { "the file ends here" } else { "the next method starts here" };
    syntax_error(culprit.span(), UNCLOSED).with_related(found.span(), place)
}
