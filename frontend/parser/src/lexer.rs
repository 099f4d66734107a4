//! Cuts text into tokens, and pairs their brackets.

use logos::Logos;
use xten_source::{Diagnostic, Edit, FileId, Fix, Span};

use crate::errors::{MAX_ERRORS, syntax_error};
use crate::token::Tok;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Tok,
    pub first_on_line: bool,
    pub span: Span,
    /// For an opening bracket, the index of the one that closes it.
    pub closer: Option<u32>,
}

#[derive(Clone)]
pub struct Tokens {
    pub text: Box<str>,
    /// Ends with [`Tok::End`].
    pub list: Vec<Token>,
    /// Each doc comment, after the index of the token that follows it.
    pub docs: Vec<(usize, Span)>,
    /// The other comments.
    pub comments: Vec<Span>,
}

pub fn lex(file: FileId, text: &str, errors: &mut Vec<Diagnostic>) -> Tokens {
    let mut lexer = Tok::lexer(text);
    let mut list = Vec::with_capacity(text.len() / 6);
    let (mut docs, mut comments) = (Vec::new(), Vec::new());
    let mut first_on_line = true;
    while let Some(kind) = lexer.next().filter(|_| errors.len() < MAX_ERRORS) {
        let start = lexer.span().start;
        let rest = &text[start..];
        let mut report = |length: usize, message: &str| {
            let span = Span::new(file, start..start + length);
            match errors
                .last_mut()
                .filter(|last| last.primary.span.end == span.start && last.message == message)
            {
                Some(run) => run.primary.span.end = span.end,
                None => errors.push(syntax_error(span, message)),
            }
        };
        let length = match kind {
            Ok(Tok::LineComment) => line_length(rest),
            Ok(Tok::BlockComment) => rest[2..].find("*/").map(|end| end + 4).unwrap_or_else(|| {
                report(2, "this comment has no closing `*/`");
                rest.len()
            }),
            Ok(Tok::Number) => number_length(rest.as_bytes()),
            Ok(Tok::String | Tok::Char | Tok::QuotedIdent) => quoted_length(rest).unwrap_or_else(|| {
                report(line_length(rest), &format!("this quotation has no closing {}", &rest[..1]));
                line_length(rest)
            }),
            Ok(_) => lexer.span().len(),
            Err(()) => {
                let stray = rest.chars().next().unwrap_or_default();
                report(stray.len_utf8(), &describe_stray(stray));
                if let Some(error) = errors.last_mut().filter(|_| stray.is_whitespace()) {
                    let edit = Edit {
                        span: Span::new(file, start..start + stray.len_utf8()),
                        replacement: " ".to_owned(),
                    };
                    error
                        .fix
                        .get_or_insert_with(|| Fix {
                            title: "Use a plain space".to_owned(),
                            edits: Vec::new(),
                        })
                        .edits
                        .push(edit);
                }
                continue;
            }
        };
        lexer.bump(length - lexer.span().len());
        let span = Span::new(file, start..start + length);
        match kind {
            Ok(Tok::LineEnd) => first_on_line = true,
            Ok(Tok::BlockComment) if length > 4 && rest.starts_with("/**") => docs.push((list.len(), span)),
            Ok(Tok::LineComment | Tok::BlockComment) => comments.push(span),
            Err(()) => {}
            Ok(kind) => {
                let kind = if kind == Tok::QuotedIdent { Tok::Ident } else { kind };
                list.push(Token { kind, first_on_line, span, closer: None });
                first_on_line = false;
            }
        }
    }
    let end = list.last().map_or(0, |last| last.span.end as usize);
    list.push(Token { kind: Tok::End, first_on_line: true, span: Span::new(file, end..end), closer: None });
    Tokens { text: text.into(), list, docs, comments }
}

fn describe_stray(stray: char) -> String {
    match stray {
        '\u{2018}'..='\u{201F}' => format!("`{stray}` is a curly quote; X10 needs a straight one"),
        '!'..='~' => format!("`{stray}` has no meaning in X10"),
        _ => format!("the character U+{:04X} can only stand in a string or a comment", u32::from(stray)),
    }
}

fn line_length(text: &str) -> usize {
    text.bytes().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(text.len())
}

/// A string may span lines, but so seems one whose closing quote is still to be typed. What follows the
/// next quote tells them apart.
fn quoted_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (quote, mut at, mut spans_lines) = (bytes[0], 1, false);
    while *bytes.get(at)? != quote {
        spans_lines |= matches!(bytes[at], b'\r' | b'\n');
        if spans_lines && quote != b'"' {
            return None;
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    let ends_operand = || text[at + 1..].trim_start().starts_with([',', ')', ';', '+', '.', ']', ':']);
    (!spans_lines || ends_operand()).then_some(at + 1)
}

fn number_length(text: &[u8]) -> usize {
    let byte = |at: usize| text.get(at).copied().unwrap_or(b' ');
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let skip =
        |from: usize, wanted: &dyn Fn(u8) -> bool| (from..).find(|&at| !wanted(byte(at))).unwrap_or(from);
    let digits = |from| skip(from, &|byte| byte.is_ascii_digit() || byte == b'_');
    let exponent = |from: usize| {
        let first_digit = from + 1 + usize::from(matches!(byte(from + 1), b'+' | b'-'));
        let present = matches!(byte(from), b'e' | b'E') && byte(first_digit).is_ascii_digit();
        if present { digits(first_digit) } else { from }
    };
    let mut end = digits(0);
    if byte(end) == b'.' {
        // `1.`, `1.e3` and `1.f` are numbers. `1..n` and `1.foo()` only start with one.
        let next = byte(end + 1);
        let is_suffix = matches!(next, b'f' | b'F' | b'd' | b'D') && !is_word(byte(end + 2));
        let starts_name = next.is_ascii_alphabetic() || matches!(next, b'_' | b'`' | b'$');
        if next == b'.' || (starts_name && !is_suffix && exponent(end + 1) == end + 1) {
            return end;
        }
        end = digits(end + 1);
    }
    skip(exponent(end), &is_word)
}

/// Braces outrank the other brackets, so that a half-typed call does not unsettle the blocks around it.
pub fn pair_brackets(tokens: &mut [Token]) {
    let mut open: Vec<usize> = Vec::new();
    for at in 0..tokens.len() {
        let wanted = match tokens[at].kind {
            Tok::LParen | Tok::LBracket | Tok::LBrace => {
                open.push(at);
                continue;
            }
            Tok::RParen => Tok::LParen,
            Tok::RBracket => Tok::LBracket,
            Tok::RBrace => Tok::LBrace,
            _ => continue,
        };
        if wanted == Tok::LBrace {
            while open.pop_if(|&mut opener| tokens[opener].kind != wanted).is_some() {}
        }
        if let Some(opener) = open.pop_if(|&mut opener| tokens[opener].kind == wanted) {
            tokens[opener].closer = Some(at as u32);
        }
    }
}
