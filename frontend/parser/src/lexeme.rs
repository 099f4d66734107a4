//! The tokens of a text, as coarsely as an editor needs them.

use xten_source::{FileId, Span};

use crate::lexer;
use crate::token::Tok;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Keyword,
    Name,
    Number,
    /// A string or a character, which may lack its closing quote.
    Quotation,
    Comment,
    Sign,
}

/// The tokens and comments in order. Characters that have no meaning in X10 are left out.
pub fn lexemes(id: FileId, text: &str) -> Vec<(Lexeme, Span)> {
    let tokens = lexer::lex(id, text, &mut Vec::new());
    let code = tokens.list.iter().filter(|token| token.kind != Tok::End).map(|token| {
        let lexeme = match token.kind {
            Tok::Ident => Lexeme::Name,
            Tok::Number => Lexeme::Number,
            Tok::String | Tok::Char => Lexeme::Quotation,
            kind if kind.is_keyword() => Lexeme::Keyword,
            _ => Lexeme::Sign,
        };
        (lexeme, token.span)
    });
    let comments = tokens.docs.iter().map(|&(_, span)| span).chain(tokens.comments.iter().copied());
    let mut all: Vec<_> = code.chain(comments.map(|span| (Lexeme::Comment, span))).collect();
    all.sort_by_key(|(_, span)| span.start);
    all
}
