//! Finds missing braces by the indentation, before parsing.
//!
//! Left to the parser, one missing brace shifts every block after it, and the errors that follow are all
//! false. Indentation can mislead, so these are only guesses, and the parser keeps the one that it reads best.

use xten_source::{Diagnostic, Span};

use crate::errors::{MAX_ERRORS, UNCLOSED, syntax_error};
use crate::lexer::{Token, Tokens};
use crate::token::Tok;

const TAB_WIDTH: usize = 4;
/// Each costs a parse of the file.
const MOST_GUESSES: usize = 6;

/// A brace to put before a token.
pub struct Repair {
    before: usize,
    brace: Tok,
    error: Diagnostic,
}

/// Ways to give the file as many `{` as `}`, the likeliest first. `fault` is where the parser first fails on it.
pub fn guesses(tokens: &Tokens, fault: Span) -> Vec<Vec<Repair>> {
    let count = |kind| tokens.list.iter().filter(|token| token.kind == kind).count();
    let (opening, closing) = (count(Tok::LBrace), count(Tok::RBrace));
    let lacking = opening.abs_diff(closing);
    if lacking == 0 || lacking >= MAX_ERRORS {
        return Vec::new();
    }
    let layout = Layout::of(tokens);
    let mut repairs = if opening > closing { layout.missing_closers() } else { layout.missing_openers() };
    if lacking > 1 {
        return Vec::from_iter((repairs.len() == lacking).then_some(repairs));
    }
    repairs.truncate(MOST_GUESSES);
    let at_fault = tokens.list.partition_point(|token| token.span.start < fault.start);
    if opening < closing && (1..tokens.list.len()).contains(&at_fault) {
        repairs.push(layout.opener_before(at_fault));
    }
    repairs.into_iter().map(|repair| vec![repair]).collect()
}

/// Gives the error of each repair.
pub fn mend(tokens: &mut Tokens, mut repairs: Vec<Repair>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    repairs.sort_by_key(|repair| std::cmp::Reverse(repair.before));
    for Repair { before, brace, error } in repairs {
        let previous = tokens.list[before - 1].span;
        let span = Span { start: previous.end, ..previous };
        tokens.list.insert(before, Token { kind: brace, first_on_line: false, span, closer: None });
        tokens.docs.iter_mut().filter(|(token, _)| *token >= before).for_each(|(token, _)| *token += 1);
        errors.push(error);
    }
    errors
}

struct Layout<'a> {
    tokens: &'a [Token],
    /// Of the line of each token.
    indentation: Vec<usize>,
    /// Of the statement that each token is in, whose header may go on over deeper lines.
    depth: Vec<usize>,
}

impl<'a> Layout<'a> {
    fn of(tokens: &'a Tokens) -> Self {
        let mut layout = Self { tokens: &tokens.list, indentation: Vec::new(), depth: Vec::new() };
        let (mut line, mut statement) = (0, usize::MAX);
        for token in &tokens.list {
            if token.first_on_line {
                let before = &tokens.text[..token.span.start as usize];
                let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
                let blanks = before[start..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
                line = blanks.map(|blank| if blank == b'\t' { TAB_WIDTH } else { 1 }).sum();
            }
            statement = statement.min(line);
            layout.indentation.push(line);
            layout.depth.push(statement);
            if matches!(token.kind, Tok::Semicolon | Tok::LBrace | Tok::RBrace) {
                statement = usize::MAX;
            }
        }
        layout
    }

    /// A block has ended at the first line that is not indented more than its header.
    fn missing_closers(&self) -> Vec<Repair> {
        let (mut open, mut repairs) = (Vec::<usize>::new(), Vec::new());
        for (at, token) in self.tokens.iter().enumerate() {
            let is_outside = |opener: &mut usize| match token.kind {
                Tok::End => true,
                _ if !token.first_on_line => false,
                Tok::RBrace | Tok::Case | Tok::Default => self.indentation[at] < self.depth[*opener],
                // The indentation of a block whose first line has none tells nothing.
                _ if self.indentation[*opener + 1] == self.depth[*opener]
                    && self.tokens[*opener + 1].first_on_line =>
                {
                    false
                }
                _ => self.indentation[at] <= self.depth[*opener],
            };
            while let Some(opener) = open.pop_if(is_outside) {
                let place = match token.kind {
                    Tok::End => "the file ends here",
                    _ => "by the indentation, its `}` belongs before this",
                };
                let error = syntax_error(self.tokens[opener].span, UNCLOSED);
                repairs.push(Repair {
                    before: at,
                    brace: Tok::RBrace,
                    error: error.with_related(token.span, place),
                });
            }
            match token.kind {
                Tok::LBrace => open.push(at),
                Tok::RBrace => _ = open.pop(),
                _ => {}
            }
        }
        repairs
    }

    /// A `}` that is indented more than the open block's header belongs to a header that has no `{`.
    fn missing_openers(&self) -> Vec<Repair> {
        let (mut open, mut repairs) = (Vec::<usize>::new(), Vec::new());
        for (at, token) in self.tokens.iter().enumerate() {
            let is_stray = || {
                token.first_on_line
                    && open.last().is_none_or(|&opener| self.indentation[at] > self.indentation[opener])
            };
            match token.kind {
                Tok::LBrace => open.push(at),
                Tok::RBrace if is_stray() && repairs.len() < MAX_ERRORS => {
                    match self.end_of_header(open.last().map_or(0, |opener| opener + 1), at) {
                        Some(before) => {
                            let mut repair = self.opener_before(before);
                            repair.error = repair
                                .error
                                .with_related(token.span, "by the indentation, this `}` closes it");
                            repairs.push(repair);
                        }
                        None => _ = open.pop(),
                    }
                }
                Tok::RBrace => _ = open.pop(),
                _ => {}
            }
        }
        repairs
    }

    fn opener_before(&self, before: usize) -> Repair {
        let last = self.tokens[before - 1].span;
        Repair {
            before,
            brace: Tok::LBrace,
            error: syntax_error(Span { start: last.end, ..last }, "a `{` is missing here"),
        }
    }

    /// The token after the last line from `start` on that is indented like `closer`, if that line can be a header.
    fn end_of_header(&self, start: usize, closer: usize) -> Option<usize> {
        let last = (start..closer).rfind(|&at| self.indentation[at] <= self.indentation[closer])?;
        let is_complete = matches!(self.tokens[last].kind, Tok::Semicolon | Tok::LBrace | Tok::RBrace);
        (!is_complete && self.indentation[last] == self.indentation[closer]).then_some(last + 1)
    }
}
