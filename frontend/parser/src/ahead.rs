//! Looking ahead.
//!
//! chumsky does not memoise, so trying one reading and then another takes exponential time on nested
//! input. The grammar therefore asks these questions first, and never backtracks. They step over a pair
//! of brackets at once.

use xten_source::Span;

use crate::lexer::{Token, Tokens};
use crate::old_syntax;
use crate::token::Tok::{self, *};

/// A position among the tokens.
#[derive(Clone, Copy)]
pub struct Ahead<'a> {
    pub tokens: &'a Tokens,
    pub at: usize,
    pub in_constraint: bool,
}

impl<'a> Ahead<'a> {
    pub fn token(self) -> &'a Token {
        &self.tokens.list[self.at]
    }

    pub fn kind(self) -> Tok {
        self.token().kind
    }

    pub fn span(self) -> Span {
        self.token().span
    }

    pub fn text(self) -> &'a str {
        &self.tokens.text[self.span().range()]
    }

    pub fn is(self, kind: Tok) -> bool {
        self.kind() == kind
    }

    pub fn is_word(self, word: &str) -> bool {
        self.is(Ident) && self.text() == word
    }

    pub fn moved_to(self, at: usize) -> Self {
        Self { at: at.min(self.tokens.list.len() - 1), ..self }
    }

    pub fn next(self) -> Self {
        self.moved_to(self.at + 1)
    }

    pub fn previous(self) -> Self {
        self.moved_to(self.at.saturating_sub(1))
    }

    pub fn closer(self) -> Option<Self> {
        self.token().closer.map(|at| self.moved_to(at as usize))
    }

    /// Steps over one token, or over a pair of brackets.
    pub fn skip(self) -> Self {
        self.closer().unwrap_or(self).next()
    }

    pub fn skip_if(self, kind: Tok) -> Self {
        if self.is(kind) { self.skip() } else { self }
    }

    /// The first of the wanted tokens directly inside this bracket.
    pub fn find_inside(self, wanted: &[Tok]) -> Option<Tok> {
        self.next().find(wanted)
    }

    /// The first of the wanted tokens from here to the end of the enclosing bracket, but not in a deeper one.
    pub fn find(self, wanted: &[Tok]) -> Option<Tok> {
        let mut inner = self;
        while !matches!(inner.kind(), RParen | RBracket | RBrace | End) {
            if wanted.contains(&inner.kind()) {
                return Some(inner.kind());
            }
            inner = inner.skip();
        }
        None
    }

    pub fn at_modifier(self) -> bool {
        match self.kind() {
            Property => !matches!(self.next().kind(), LParen | LBracket),
            kind => kind.modifier().is_some(),
        }
    }

    pub fn after_modifiers(mut self) -> Self {
        loop {
            if self.is(AtSign) {
                self = self.next().skip_if(Ident);
                while self.is(Dot) {
                    self = self.next().skip_if(Ident);
                }
                self = self.skip_if(LBracket).skip_if(LParen);
            } else if self.at_modifier() || old_syntax::at_modifier(self) {
                self = self.next();
            } else {
                return self;
            }
        }
    }

    /// Whether the declaration that starts here has this keyword after its modifiers.
    pub fn declares(self, keyword: Tok) -> bool {
        self.after_modifiers().is(keyword)
    }

    /// `val …`, `x: …` or `p[i, j]: …`, after any modifiers.
    pub fn at_variable(self) -> bool {
        let start = self.after_modifiers();
        match start.kind() {
            Val | Var => true,
            Ident | LBracket => matches!(start.skip_if(Ident).skip_if(LBracket).kind(), Colon | Subtype),
            _ => false,
        }
    }

    /// Whether a parameter has a name, also with components in the old parentheses.
    pub fn at_named_parameter(self) -> bool {
        let start = self.after_modifiers();
        let components = start.skip_if(Ident);
        let has_old_components = components.is(LParen) && components.next().is(Ident);
        let end = if has_old_components { components.skip() } else { components.skip_if(LBracket) };
        matches!(start.kind(), Val | Var) || (end.at > start.at && end.is(Colon))
    }

    pub fn at_closure(self) -> bool {
        if !self.is(LParen) {
            return false;
        }
        if self.next().is(RParen) || self.next().at_named_parameter() {
            return true;
        }
        // The parameters may be bare types, as in `(Long): T => …`; but `c ? (a) : (b) => …` has one closure.
        let mut rest = self.skip().skip_if(LBrace);
        if rest.is(Colon) && matches!(rest.next().kind(), Ident | Void) {
            rest = rest.next().next();
            while matches!(rest.kind(), Dot | LBracket | LParen | LBrace) {
                rest = if rest.is(Dot) { rest.next().next() } else { rest.skip() };
            }
        }
        rest.is(FatArrow)
    }

    pub fn at_label(self) -> bool {
        self.is(Ident)
            && self.next().is(Colon)
            && matches!(self.next().next().kind(), For | While | Do | AtEach)
    }

    /// In the header of a class or a method, whether this `{` opens a constraint rather than the body.
    pub fn at_header_constraint(self) -> bool {
        self.is(LBrace)
            && match self.skip().kind() {
                LBrace | Assign | Colon | Subtype | Offers | Throws | Extends | Implements | Comma | Dot => {
                    self.next().is(RBrace) || self.holds_only_expressions()
                }
                Semicolon | AtSign => self.holds_only_expressions(),
                _ => false,
            }
    }

    /// Statements and members have a semicolon, unless they end in a block.
    fn holds_only_expressions(mut self) -> bool {
        loop {
            let (Some(closer), first) = (self.closer(), self.next().kind()) else { return false };
            if !first.starts_expression() || self.find_inside(&[Semicolon]).is_some() {
                return false;
            }
            if !closer.previous().is(RBrace) {
                return true;
            }
            self = self.next();
            while self.skip().at < closer.at {
                self = self.skip();
            }
        }
    }

    /// Whether a `{` after an operand constrains a type, rather than opens a trailing closure.
    pub fn at_operand_constraint(self) -> bool {
        self.is(LBrace)
            && (self.in_constraint || matches!(self.skip().kind(), Subtype | Supertype | HasZero | IsRef))
    }

    /// Whether a block has run into the next member of its class, for want of a `}`.
    pub fn at_method(self) -> bool {
        let start = self.after_modifiers();
        start.is(Def) || (start.is(Operator) && start.previous().kind().modifier().is_some())
    }
}
