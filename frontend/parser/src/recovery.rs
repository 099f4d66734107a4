//! Going on after a fault.

use chumsky::prelude::*;
use xten_source::Span;

use crate::ahead::Ahead;
use crate::combinators::{Cursor, P, expect, step, when};
use crate::errors::{unclosed_brace, unexpected};
use crate::state::{Expected, State};
use crate::token::Tok;

/// What is being parsed, and so where the next one starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Statement,
    Member,
    TopLevel,
}

/// If `parser` fails, reports why, skips to the end of the item, and gives `error` for it.
pub fn recovering<T: 'static>(parser: P<T>, item: Item, error: fn(Span) -> T) -> P<T> {
    let skip = custom(move |input: &mut Cursor<'_>| {
        let start = *input.cursor().inner();
        let state: &mut State = input.state();
        let failure = state.failure.take().filter(|_| !state.stopped).ok_or_else(EmptyErr::default)?;
        let end = end_of_item(state.ahead(start), failure.at, item);
        state.report_fault(unexpected(state.ahead(failure.at), failure.expected));
        let span = state.span(start, end);
        (start..end).for_each(|_| input.skip());
        Ok(error(span))
    });
    // An optional part at the end of `parser` may have failed without failing the whole.
    let whole = parser.then_ignore(when(|_| true));
    // A failure that is already on its way up belongs to an enclosing item.
    when(|_| true).ignore_then(whole.recover_with(via_parser(skip))).boxed()
}

fn end_of_item(start: Ahead<'_>, fault: usize, item: Item) -> usize {
    let mut token = start;
    loop {
        let (kind, next) = (token.kind(), token.skip());
        let starts_item = match item {
            Item::Statement => kind.starts_statement() || token.at_method(),
            Item::Member => kind.starts_member(),
            Item::TopLevel => {
                use Tok::*;
                matches!(token.after_modifiers().kind(), Class | Struct | Interface | Type | Import)
            }
        };
        let goes_on =
            matches!(next.kind(), Tok::Else | Tok::Catch | Tok::Finally | Tok::LBrace | Tok::RParen);
        let past_fault = token.at >= fault && token.at > start.at;
        match kind {
            Tok::End => return token.at,
            _ if starts_item && past_fault && token.token().first_on_line => return token.at,
            _ if item == Item::TopLevel => {}
            Tok::RBrace => return token.at,
            Tok::Semicolon if next.at > fault => return next.at,
            Tok::LBrace if next.at > fault && next.token().first_on_line && !goes_on => return next.at,
            _ => {}
        }
        // Each modifier of a long run would look to the end of the run again.
        let run_end = if item == Item::Member { next } else { token.after_modifiers() };
        token = if run_end.at > next.at { run_end } else { next };
    }
}

/// `{ contents }`. A missing `}` is reported and taken as read.
pub fn braced<T: 'static>(contents: P<T>) -> P<T> {
    custom(move |input: &mut Cursor<'_>| Ok(*input.cursor().inner()))
        .then_ignore(expect(Tok::LBrace))
        .then(contents)
        .then(step(|state, at| Some((at, usize::from(state.ahead(at).is(Tok::RBrace))))))
        .map_with(|((opener, contents), end), extra| {
            let state: &mut chumsky::inspector::SimpleState<State> = extra.state();
            close_brace(state, opener, end);
            contents
        })
        .boxed()
}

fn close_brace(state: &mut State, opener: usize, end: usize) {
    if !state.ahead(end).is(Tok::RBrace) {
        state.unclosed_block_end = Some(state.span(end, end).end);
    }
    let found = state.ahead(end);
    let reported =
        |earlier: &xten_source::Diagnostic| earlier.related.iter().any(|at| at.span == found.span());
    if !found.is(Tok::RBrace) && !state.diagnostics.last().is_some_and(reported) {
        state.report_fault(unclosed_brace(state.ahead(opener), found));
    }
}

/// Reports that something is missing where its statement or list ends, and gives the place of the gap.
pub fn gap(phrase: &'static str) -> P<Span> {
    step(move |state, at| {
        use Tok::*;
        let found = state.ahead(at);
        let next_statement =
            found.token().first_on_line && (found.kind().starts_statement() || found.kind().starts_member());
        if !next_statement && !matches!(found.kind(), Semicolon | Comma | RParen | RBracket | RBrace | End) {
            return None;
        }
        state.report_fault(unexpected(found, Expected::Phrase(phrase)));
        Some((state.span(at, at), 0))
    })
}
