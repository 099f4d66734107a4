//! The lexer and the recovering parser for X10.
//!
//! Parsing never fails: it gives a tree, with error nodes where it skipped text, and diagnostics.

mod ahead;
mod braces;
mod combinators;
mod errors;
mod grammar;
mod hints;
mod java_syntax;
mod lexeme;
mod lexer;
mod literal;
mod old_syntax;
mod recovery;
mod state;
mod token;

use chumsky::Parser;
use chumsky::input::Stream;
use chumsky::inspector::SimpleState;
use xten_source::{Category, Diagnostic, FileId, Span};
use xten_syntax::{File, Member};

use crate::combinators::P;
pub use crate::lexeme::{Lexeme, lexemes};
use crate::state::State;
use crate::token::Tok;

/// How deep classes, statements, expressions and types may lie within one another.
pub const MAX_NESTING: usize = 1_000;

/// How many operators, calls or `else if`s may lie on one path through the tree.
pub const MAX_CHAIN: usize = 25_000;

#[derive(Debug)]
pub struct Parsed {
    pub file: File,
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

thread_local! {
    static GRAMMAR: P<File> = grammar::file();
}

pub fn parse(id: FileId, text: &str) -> Parsed {
    let mut diagnostics = Vec::new();
    let tokens = lexer::lex(id, text, &mut diagnostics);
    // After a fault of the lexer, a missing brace may be inside a broken string or comment.
    let is_lexed = diagnostics.is_empty();
    let as_written = parse_tokens(id, tokens, diagnostics);
    let is_limited = as_written.diagnostics.iter().any(|it| it.category == Category::Limit);
    let Some(fault) = as_written.diagnostics.first().filter(|_| is_lexed && !is_limited) else {
        return as_written;
    };

    let tokens = lexer::lex(id, text, &mut Vec::new());
    let mut best: Option<Parsed> = None;
    for repairs in braces::guesses(&tokens, fault.primary.span) {
        let mut tokens = tokens.clone();
        let errors = braces::mend(&mut tokens, repairs);
        let (braces, mended) = (errors.len(), parse_tokens(id, tokens, errors));
        let count = mended.diagnostics.len();
        if best.as_ref().is_none_or(|best| count < best.diagnostics.len()) {
            best = Some(mended);
        }
        if count == braces {
            break;
        }
    }
    // The parser alone can also take several missing braces for one.
    let others =
        |parsed: &Parsed| parsed.diagnostics.iter().filter(|it| it.message != errors::UNCLOSED).count();
    best.filter(|best| others(best) <= others(&as_written)).unwrap_or(as_written)
}

fn parse_tokens(id: FileId, mut tokens: lexer::Tokens, diagnostics: Vec<Diagnostic>) -> Parsed {
    lexer::pair_brackets(&mut tokens.list);
    let whole = Span::new(id, 0..tokens.text.len());
    let kinds: Vec<Tok> =
        tokens.list.iter().map(|token| token.kind).filter(|&kind| kind != Tok::End).collect();
    let mut state = SimpleState(State::new(tokens, diagnostics));
    let file =
        GRAMMAR.with(|grammar| grammar.parse_with_state(Stream::from_iter(kinds), &mut state).into_output());
    let file = file.filter(|_| !state.stopped).unwrap_or_else(|| {
        let members = vec![Member::Error(whole)];
        File { id, package: None, imports: Vec::new(), members }
    });
    Parsed { file: File { id, ..file }, diagnostics: state.0.into_diagnostics() }
}

/// The `//` and `/* */` comments of a file, with their delimiters.
pub fn comments(id: FileId, text: &str) -> Vec<Span> {
    lexer::lex(id, text, &mut Vec::new()).comments
}

/// Whether `text` can be used as a name as it stands.
pub fn is_name(text: &str) -> bool {
    let tokens = lexer::lex(FileId::default(), text, &mut Vec::new());
    let first = tokens.list[0];
    first.kind == Tok::Ident && first.span.range() == (0..text.len()) && !text.starts_with('`')
}
