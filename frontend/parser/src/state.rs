//! What the parser keeps while it runs.

use xten_source::{Diagnostic, Span};

use crate::MAX_NESTING;
use crate::ahead::Ahead;
use crate::errors::{MAX_ERRORS, limit_error, syntax_error};
use crate::lexer::Tokens;
use crate::token::Tok;

/// Old spellings can be many in an honest file. Those past this number show once these are fixed.
const MAX_REPORTS: usize = 5_000;

#[derive(Clone, Copy)]
pub enum Expected {
    Token(Tok),
    /// More of a list, or the bracket that closes it.
    CommaOr(Tok),
    Phrase(&'static str),
}

#[derive(Clone, Copy)]
pub struct Failure {
    pub at: usize,
    pub expected: Expected,
}

/// The part of the tree under construction at one level of nesting.
#[derive(Clone, Copy, Default)]
pub struct Level {
    /// The operators or branches in its chain, each of which puts a node on top.
    pub links: usize,
    pub tallest_child: usize,
}

pub struct State {
    pub tokens: Tokens,
    pub diagnostics: Vec<Diagnostic>,
    /// While this is set no token matches, so a failure travels straight up to the nearest recovery.
    pub failure: Option<Failure>,
    /// A limit was passed, and nothing recovers any more.
    pub stopped: bool,
    pub depth: usize,
    pub level: Level,
    /// The index of the token that closes the outermost constraint seen so far.
    pub constraint_end: usize,
    /// Where expressions end before a `}` with no semicolon. That is a fault unless the block has a value.
    pub open_ends: Vec<Span>,
    /// Where the last block that had no `}` was taken to end.
    pub unclosed_block_end: Option<u32>,
    faults: usize,
    last_fault: Option<Span>,
}

impl State {
    pub fn new(tokens: Tokens, diagnostics: Vec<Diagnostic>) -> Self {
        let mut state = Self {
            tokens,
            diagnostics,
            failure: None,
            stopped: false,
            depth: 0,
            level: Level::default(),
            constraint_end: 0,
            open_ends: Vec::new(),
            unclosed_block_end: None,
            faults: 0,
            last_fault: None,
        };
        if let Some(last) = state.diagnostics.get(MAX_ERRORS - 1) {
            state.give_up(last.primary.span);
        }
        state.refuse_deep_brackets();
        state
    }

    /// The parser would find them too, but in a large file only after seconds.
    fn refuse_deep_brackets(&mut self) {
        let mut open: Vec<u32> = Vec::new();
        let too_deep = self.tokens.list.iter().zip(0..).position(|(token, at)| {
            open.pop_if(|closer| *closer == at);
            open.extend(token.closer);
            open.len() > MAX_NESTING
        });
        too_deep.into_iter().for_each(|at| self.stop_too_deep(at));
    }

    pub fn stop_too_deep(&mut self, at: usize) {
        self.stop(self.ahead(at).span(), format!("the code is nested more than {MAX_NESTING} levels deep"));
    }

    pub fn ahead(&self, at: usize) -> Ahead<'_> {
        Ahead { tokens: &self.tokens, at, in_constraint: at < self.constraint_end }
    }

    pub fn is_failing(&self) -> bool {
        self.failure.is_some() || self.stopped
    }

    /// The text of the tokens `start..end`; if there are none, the point after the previous token.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let last = self.ahead(end).previous().span();
        if start < end { self.ahead(start).span().to(last) } else { Span { start: last.end, ..last } }
    }

    pub fn text(&self, span: Span) -> &str {
        &self.tokens.text[span.range()]
    }

    /// Reports what leaves the parser sure of its place.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MAX_REPORTS {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a fault after which the parser has to guess. A second one on a line is likely an echo.
    pub fn report_fault(&mut self, diagnostic: Diagnostic) {
        let span = diagnostic.primary.span;
        if !self.is_echo(span) {
            self.diagnostics.push(diagnostic);
        }
        self.last_fault = Some(span);
        self.faults += 1;
        if self.faults == MAX_ERRORS {
            self.give_up(span);
        }
    }

    fn give_up(&mut self, span: Span) {
        self.stop(span, format!("the file has {MAX_ERRORS} syntax errors by here; the rest is not read"));
    }

    fn is_echo(&self, span: Span) -> bool {
        let same_line = |other: Span| !self.text(other.to(span)).contains(['\n', '\r']);
        let reported = self.diagnostics.iter().take(MAX_ERRORS).map(|earlier| earlier.primary.span);
        let nearest = reported.filter(|earlier| earlier.start <= span.start).max();
        self.last_fault.is_some_and(same_line) || nearest.is_some_and(same_line)
    }

    /// All that was found, in the order of the source.
    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        for end in std::mem::take(&mut self.open_ends).into_iter().take(MAX_ERRORS) {
            if !self.stopped && !self.is_echo(end) {
                self.diagnostics
                    .push(syntax_error(end, "expected `;`, found `}`").with_label("expected `;`"));
            }
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
        self.diagnostics
    }

    pub fn stop(&mut self, span: Span, message: String) {
        if !std::mem::replace(&mut self.stopped, true) {
            self.diagnostics.push(limit_error(span, message));
        }
    }
}
