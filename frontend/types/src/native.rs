//! The C++ in a `@Native` annotation, as far as xten reads it: as tokens, to find the X10 names in it.

use std::ops::Range;

use xten_syntax as ast;

use crate::{Annotation, Header, MethodId, Program};

/// The language of the annotations that xten honours.
pub const CPP: &str = "c++";

/// Longest first.
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "->", "::", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "==", "!=", "<=",
    ">=", "&&", "||", "<<", ">>",
];
const ASSIGNMENTS: [&str; 13] =
    ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];
const DIRECTIVES: [&str; 11] =
    ["if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "include", "pragma", "error"];

impl Header {
    /// Its `@Native`, `@NativeRep` or `@NativeClass` for C++.
    pub fn cpp_annotation(&self, name: &str) -> Option<&Annotation> {
        let is_cpp =
            |annotation: &&Annotation| annotation.args.first().is_some_and(|language| language == CPP);
        self.annotations.iter().filter(|annotation| annotation.name == name).find(is_cpp)
    }
}

impl Program {
    /// False for the methods that the language implies, such as initialisers and getters.
    pub fn is_written(&self, method: MethodId) -> bool {
        self.method_syntax(method).is_some()
    }
}

/// A string literal, or a sum of them.
pub(crate) fn string_argument(mut argument: &ast::Expr) -> Option<String> {
    // A long sum nests to the left.
    let mut parts = Vec::new();
    loop {
        match &argument.kind {
            ast::ExprKind::Literal(ast::Literal::String(units)) => {
                parts.push(String::from_utf16_lossy(units));
                return Some(parts.into_iter().rev().collect());
            }
            ast::ExprKind::Paren(inner) => argument = inner,
            ast::ExprKind::Binary { op: ast::BinaryOp::Add, left, right, .. } => {
                parts.push(string_argument(right)?);
                argument = left;
            }
            _ => return None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or a keyword.
    Word,
    /// `#name` or `#1`; the text leaves out the `#`.
    Placeholder,
    /// A number, a character or a string.
    Literal,
    Punctuation,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// The white space and comments before it.
    pub space: &'a str,
    pub text: &'a str,
    pub kind: TokenKind,
}

/// How surely the code changes a variable, judged by the tokens around one mention of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Read,
    /// It is a whole argument, which C++ may take by reference, or a struct that a member is selected from.
    Lent,
    /// It is assigned, or its address is taken.
    Written,
}

pub struct Tokens<'a>(pub Vec<Token<'a>>);

impl<'a> Tokens<'a> {
    /// `(x)->` reads as `x->`.
    pub fn of(mut code: &'a str) -> Self {
        let mut tokens = Self(Vec::new());
        loop {
            let (space, rest) = code.split_at(space_length(code));
            let Some((kind, range)) = first_token(rest, tokens.0.is_empty() || space.contains('\n')) else {
                return tokens;
            };
            tokens.0.push(Token { space, text: &rest[range.clone()], kind });
            tokens.drop_parentheses_of_receiver();
            code = &rest[range.end..];
        }
    }

    fn drop_parentheses_of_receiver(&mut self) {
        let Some(open) = self.0.len().checked_sub(4) else { return };
        let is_name = matches!(self.0[open + 1].kind, TokenKind::Word | TokenKind::Placeholder);
        let is_call = self.is_name_before(open) || self.before(open) == ">";
        if is_name && !is_call && self.has(open, &["("]) && self.has(open + 2, &[")", "->"]) {
            self.0.remove(open + 2);
            let parenthesis = self.0.remove(open);
            self.0[open].space = if parenthesis.space.is_empty() { " " } else { parenthesis.space };
        }
    }

    fn is_name_before(&self, index: usize) -> bool {
        index > 0 && self.0[index - 1].kind != TokenKind::Punctuation && self.before(index) != "return"
    }

    /// Empty past the end.
    pub fn text(&self, index: usize) -> &'a str {
        self.0.get(index).map_or("", |token| token.text)
    }

    pub fn before(&self, index: usize) -> &'a str {
        index.checked_sub(1).map_or("", |index| self.text(index))
    }

    pub fn has(&self, start: usize, texts: &[&str]) -> bool {
        (start..).zip(texts).all(|(index, &text)| self.text(index) == text)
    }

    /// Whether the token is a word that can name a variable: no member, scope or function.
    pub fn is_variable(&self, index: usize) -> bool {
        let is_field = index >= 2 && self.has(index - 2, &["FMGL", "("]);
        self.0[index].kind == TokenKind::Word
            && !matches!(self.before(index), "." | "->" | "::")
            && !matches!(self.text(index + 1), "(" | "::")
            && !is_field
    }

    /// The `name` of `FMGL(name)`, which is how C++ spells a field of X10.
    pub fn field(&self, index: usize) -> Option<&'a str> {
        (self.has(index, &["FMGL", "("]) && self.text(index + 3) == ")").then(|| self.text(index + 2))
    }

    pub fn access(&self, mention: Range<usize>) -> Access {
        let (before, after) = (self.before(mention.start), self.text(mention.end));
        let takes_address = before == "&" && !self.is_name_before(mention.start - 1);
        match (before, after) {
            (_, "->" | "[") => Access::Read,
            (_, ".") => Access::Lent,
            ("++" | "--", _) => Access::Written,
            _ if takes_address || ASSIGNMENTS.contains(&after) => Access::Written,
            ("(" | ",", ")" | ",") | (">>", _) => Access::Lent,
            _ => Access::Read,
        }
    }

    pub fn has_return(&self) -> bool {
        self.0.iter().any(|token| token.kind == TokenKind::Word && token.text == "return")
    }

    /// Whether the last statement is a `return`.
    pub fn ends_in_return(&self) -> bool {
        let (mut depth, mut last) = (0, None);
        for index in 0..self.0.len() {
            if depth == 0 && matches!(self.before(index), "" | ";" | "}") && self.text(index) != ";" {
                last = Some(self.text(index));
            }
            depth += i32::from(matches!(self.text(index), "(" | "{"));
            depth -= i32::from(matches!(self.text(index), ")" | "}"));
        }
        last == Some("return")
    }
}

fn space_length(code: &str) -> usize {
    let mut rest = code.trim_start();
    while let Some(end) = [("//", "\n"), ("/*", "*/")].iter().find_map(|&(open, close)| {
        let comment = rest.strip_prefix(open)?;
        Some(comment.find(close).map_or("", |end| &comment[end + close.len()..]))
    }) {
        rest = end.trim_start();
    }
    code.len() - rest.len()
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(text.len())
}

fn first_token(code: &str, starts_line: bool) -> Option<(TokenKind, Range<usize>)> {
    let first = code.chars().next()?;
    let rest = &code[first.len_utf8()..];
    Some(match first {
        '"' | '\'' => {
            let mut is_escaped = false;
            let end = rest.find(|c| {
                let closes = c == first && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                closes
            });
            (TokenKind::Literal, 0..end.map_or(code.len(), |end| end + 2))
        }
        '\\' if rest.starts_with('#') => (TokenKind::Punctuation, 1..2),
        '#' if starts_line && DIRECTIVES.contains(&&rest[..word_length(rest)]) => {
            (TokenKind::Punctuation, 0..1 + word_length(rest))
        }
        '#' => (TokenKind::Placeholder, 1..1 + word_length(rest)),
        '0'..='9' => (TokenKind::Literal, 0..word_length(code)),
        _ if word_length(code) > 0 => (TokenKind::Word, 0..word_length(code)),
        _ => {
            let operator = OPERATORS.iter().find(|&&operator| code.starts_with(operator));
            (TokenKind::Punctuation, 0..operator.map_or(first.len_utf8(), |operator| operator.len()))
        }
    })
}
