//! Java's spellings of what X10 has too. Each is reported, and parsed as what was meant, so that the rest of
//! the method is still checked.

use chumsky::prelude::*;
use xten_source::{Edit, Span};
use xten_syntax::{Binding, Ident, Modifiers, Mutability, Param, StmtKind};

use crate::combinators::*;
use crate::errors::syntax_error;
use crate::grammar::Grammar;
use crate::token::Tok;

impl Grammar {
    /// What follows the `for` of `for (x : list) body` or `for (Type x : list) body`.
    pub fn colon_loop(&self) -> P<StmtKind> {
        let variable = step(|state, at| {
            let opener = Some(state.ahead(at)).filter(|opener| opener.is(Tok::LParen))?;
            let is_colon_loop = opener.find_inside(&[Tok::In, Tok::Semicolon, Tok::Assign]).is_none()
                && opener.find_inside(&[Tok::Colon, Tok::Question]) == Some(Tok::Colon);
            let mut colon = is_colon_loop.then(|| opener.next())?;
            while !colon.is(Tok::Colon) {
                colon = colon.skip();
            }
            let name = Some(colon.previous()).filter(|name| name.is(Tok::Ident))?;
            let (written, taken) = (opener.next().span().to(colon.span()), colon.at + 1 - at);
            let domain = Some(colon.next()).filter(|domain| !domain.is(Tok::RParen))?;
            let (span, name) = (name.span(), Ident { name: name.text().into(), span: name.span() });
            let error = syntax_error(colon.span(), "a `for` over elements takes `in`, not `:`");
            let replacement = format!("{} in ", name.name);
            let error = error.with_help(format!("write `for ({replacement}…)`"));
            let edit = Edit { span: Span { end: domain.span().start, ..written }, replacement };
            // A stated type may convert the elements, so dropping it is no safe fix.
            state.report(if written.start == span.start {
                error.with_fix("Write `in`", vec![edit])
            } else {
                error
            });
            let binding = Binding { name: Some(name), components: Vec::new(), span };
            let (modifiers, mutability) = (Modifiers::default(), Mutability::Unstated);
            Some((Param { modifiers, mutability, binding, ty: None, span }, taken))
        });
        group((variable, terminated(self.expr(), Tok::RParen), self.body())).node(
            |(variable, domain, body), _| StmtKind::ForIn {
                variable: Some(Box::new(variable)),
                domain,
                body,
            },
        )
    }
}
