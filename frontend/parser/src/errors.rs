//! The wording of syntax errors.

use xten_source::{Category, Diagnostic, Span};

use crate::ahead::Ahead;
use crate::java_syntax::{self, x10_type};
use crate::state::Expected;
use crate::token::Tok::{
    self, Assign, Colon, Comma, Def, End, Ident, LBrace, LBracket, LParen, Lt, Number, RBrace, RBracket,
    RParen, Semicolon, Val, Var, Void,
};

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
    error.help = advice(found, expected);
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

/// Recognises the habits of Java and C.
fn advice(found: Ahead<'_>, expected: Expected) -> Option<String> {
    let (previous, next) = (found.previous(), found.next());
    let same_line = !found.token().first_on_line;
    let wants = |phrase| matches!(expected, Expected::Phrase(wanted) if wanted == phrase);
    let wants_member = wants("a field, a method or a class");
    if let Some(advice) = java_syntax::modifier_advice(found).filter(|_| wants_member) {
        return Some(advice.to_owned());
    }
    let after_array_type = next.skip_if(LBracket);
    Some(match (previous.kind(), found.kind()) {
        (_, Void) if wants_member && next.is_word("main") => {
            "write `public static def main(args: Rail[String])`".to_owned()
        }
        (_, Ident)
            if wants_member
                && next.is(LBracket)
                && next.next().is(RBracket)
                && after_array_type.is(Ident) =>
        {
            format!(
                "a type follows the name, and an array is a rail: `{}: Rail[{}]`",
                after_array_type.text(),
                x10_type(found)
            )
        }
        (_, Ident | Void) if wants_member && next.is(Ident) && next.next().is(LParen) => {
            format!("a method is declared as `def {}(…): {}`", next.text(), x10_type(found))
        }
        (_, Ident) if wants_member && next.is(LParen) => {
            "a method starts with `def`, and a constructor with `def this`".to_owned()
        }
        (_, Ident) if wants_member && next.is(Ident) => {
            format!("a field is declared as `var {}: {}`", next.text(), x10_type(found))
        }
        (Ident, Ident) if same_line && matches!(next.kind(), Assign | Semicolon | Comma | RParen | Colon) => {
            format!(
                "a variable's type follows its name, as in `var {}: {}`",
                found.text(),
                x10_type(previous)
            )
        }
        (RParen, Ident | Number) if same_line && previous.previous().previous().is(LParen) => {
            format!("a cast is written `{} as {}`", found.text(), x10_type(previous.previous()))
        }
        (LBracket, RBracket) => "an array of `T` is a `Rail[T]`".to_owned(),
        (LBracket, _) if wants("a type") && previous.previous().is(Ident) => INDEXING.to_owned(),
        (Ident, _) if previous.previous().is(LBracket) && found.kind().binary().is_some() => {
            INDEXING.to_owned()
        }
        (Ident, Lt) => "type arguments go in square brackets, as in `List[T]`".to_owned(),
        (_, kind) if wants("a name") && kind.is_keyword() && same_line => {
            "choose another name, or put this one in backquotes".to_owned()
        }
        (_, Def | Val | Var) if wants("a class, a struct, an interface or a type definition") => {
            "methods and fields belong inside a class; an earlier `}` may have closed it".to_owned()
        }
        _ => return None,
    })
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
