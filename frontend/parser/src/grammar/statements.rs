//! Blocks and the statements that start with a keyword.

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use crate::ahead::Ahead;
use crate::combinators::*;
use crate::errors::syntax_error;
use crate::recovery::{Item, braced, recovering};
use crate::state::State;
use crate::token::Tok;

pub fn statement(kind: StmtKind, span: Span) -> Stmt {
    Stmt { kind, annotations: Vec::new(), span }
}

impl Grammar {
    pub(super) fn define_stmt(&self) -> P<Stmt> {
        let local =
            guarded(|ahead| ahead.at_variable() && !ahead.after_modifiers().at_label(), self.variables());
        let local = terminated(local, Tok::Semicolon)
            .node(|local, span| statement(StmtKind::Local(Box::new(Variables { span, ..local })), span));
        let local_type = self.type_member().node(|member, span| match member {
            Member::Class(class) => statement(StmtKind::Class(class), span),
            Member::TypeDef(definition) => statement(StmtKind::TypeDef(definition), span),
            _ => statement(StmtKind::Error, span),
        });
        let labeled = guarded(|ahead| ahead.at_label(), terminated(name(), Tok::Colon))
            .then(self.body())
            .node(|(label, body), _| StmtKind::Labeled { label, body });
        let keyword = any_of(vec![self.control(), self.jump(), self.concurrent()]);
        let kind = any_of(vec![
            before(Tok::LBrace).ignore_then(self.block()).node(|block, _| StmtKind::Block(block)),
            guarded(|ahead| !ahead.is(Tok::Ident), keyword),
            labeled,
            self.old_statement(),
            self.expression_statement(),
            eat(Tok::Semicolon).node(|_, _| StmtKind::Empty),
            expected("a statement"),
        ]);
        let annotated =
            self.annotations().then(kind).node(|(annotations, kind), span| Stmt { kind, annotations, span });
        recovering(any_of(vec![local, local_type, annotated]), Item::Statement, |span| {
            statement(StmtKind::Error, span)
        })
    }

    /// The statement that an `if`, a loop or an `async` governs.
    pub fn body(&self) -> P<Box<Stmt>> {
        self.stmt().checked(|stmt, span, state| {
            if matches!(stmt.kind, StmtKind::Local(_) | StmtKind::Class(_) | StmtKind::TypeDef(_)) {
                state.report(syntax_error(span, "a declaration must stand directly in a block"));
            }
            Box::new(stmt)
        })
    }

    fn statements(&self, in_switch: bool) -> P<Vec<Stmt>> {
        let goes_on = when(move |ahead| match ahead.kind() {
            Tok::RBrace | Tok::End => false,
            Tok::Case | Tok::Default => !in_switch,
            _ => !ahead.at_method(),
        });

        amid_semicolons(goes_on.ignore_then(self.stmt()).boxed())
    }

    pub(super) fn block(&self) -> P<Block> {
        braced(self.statements(false)).checked(|mut stmts, span, state| {
            // Its statements may belong to the blocks around it, so its paths must not be judged.
            if state.unclosed_block_end == Some(span.end) {
                stmts.push(statement(StmtKind::Error, Span { start: span.end, ..span }));
            }
            Block { stmts, result: None, span }
        })
    }

    /// A block that may end in a value.
    pub(super) fn value_block(&self) -> P<Block> {
        self.block().checked(|block, _, state| with_result(block, state))
    }

    fn condition(&self, keyword: Tok) -> P<Expr> {
        after(keyword, parenthesised(self.expr()))
    }

    fn control(&self) -> P<StmtKind> {
        let repeat = self.condition(Tok::While).then(self.body());
        let repeat_after = group((
            after(Tok::Do, self.body()),
            expect(Tok::While),
            parenthesised(self.expr()),
            expect(Tok::Semicolon),
        ));
        any_of(vec![
            self.conditional(),
            after(Tok::For, self.for_loop()),
            repeat.node(|(condition, body), _| StmtKind::While { condition, body }),
            repeat_after.node(|(body, _, condition, _), _| StmtKind::DoWhile { body, condition }),
            self.switch(),
            self.attempt(),
        ])
    }

    /// A chain of `else if`s is parsed as a flat list, so its length is no nesting.
    fn conditional(&self) -> P<StmtKind> {
        let arm =
            self.condition(Tok::If).then(self.body()).node(|(condition, then), span| (condition, then, span));
        let later_arm = guarded(|ahead| ahead.next().is(Tok::If), after(Tok::Else, arm.clone()));
        group((arm, links(later_arm), optional(after(Tok::Else, self.body())))).node(
            |((condition, then, _), later, last), whole| {
                let otherwise = later.into_iter().rfold(last, |otherwise, (condition, then, span)| {
                    let span = Span { end: whole.end, ..span };
                    Some(Box::new(statement(StmtKind::If { condition, then, otherwise }, span)))
                });
                StmtKind::If { condition, then, otherwise }
            },
        )
    }

    /// `(variable in domain)` or `(domain)`.
    pub fn loop_header(&self) -> P<(Option<Box<Param>>, Expr)> {
        let has_variable =
            |ahead: Ahead<'_>| ahead.at_variable() || ahead.previous().find_inside(&[Tok::In]).is_some();
        let variable =
            guarded(has_variable, terminated(self.loop_variable(), Tok::In)).node(|it, _| Box::new(it));
        parenthesised(optional(variable).then(self.expr()).boxed())
    }

    fn for_loop(&self) -> P<StmtKind> {
        let local = guarded(|ahead| ahead.at_variable(), self.variables())
            .node(|local, span| vec![statement(StmtKind::Local(Box::new(local)), span)]);
        let effects = commas(self.expr().node(|effect, span| statement(StmtKind::Expr(effect), span)));
        let present = |ahead: Ahead<'_>| !matches!(ahead.kind(), Tok::Semicolon | Tok::RParen);
        let is_counted =
            |ahead: Ahead<'_>| ahead.find_inside(&[Tok::Semicolon, Tok::In]) == Some(Tok::Semicolon);
        let counted = group((
            guarded(is_counted, expect(Tok::LParen)),
            terminated(or_empty(guarded(present, any_of(vec![local, effects]))), Tok::Semicolon),
            terminated(optional(guarded(present, self.expr())), Tok::Semicolon),
            terminated(or_empty(guarded(present, commas(self.expr()))), Tok::RParen),
            self.body(),
        ))
        .node(|(_, init, condition, update, body), _| StmtKind::For {
            init,
            condition,
            update,
            body,
        });
        let ranging = self.loop_header().then(self.body());
        any_of(vec![
            counted,
            self.colon_loop(),
            ranging.node(|((variable, domain), body), _| StmtKind::ForIn { variable, domain, body }),
        ])
    }

    fn switch(&self) -> P<StmtKind> {
        let label = any_of(vec![
            after(Tok::Case, self.expr()).node(|value, _| Some(value)),
            eat(Tok::Default).node(|_, _| None),
            expected("`case` or `default`"),
        ]);
        let label =
            guarded(|ahead| !matches!(ahead.kind(), Tok::RBrace | Tok::End) && !ahead.at_method(), label);
        let case = terminated(label, Tok::Colon)
            .node(|value, span| (value, span))
            .then(self.statements(true))
            .node(|((value, span), stmts), _| SwitchCase { value, stmts, span });
        self.condition(Tok::Switch)
            .then(braced(many(case)))
            .node(|(value, cases), _| StmtKind::Switch { value, cases })
    }

    fn attempt(&self) -> P<StmtKind> {
        let catch = after(Tok::Catch, parenthesised(self.param()))
            .then(self.block())
            .node(|(param, body), span| Catch { param, body, span });
        group((eat(Tok::Try), self.block(), many(catch), optional(after(Tok::Finally, self.block()))))
            .checked(|(keyword, body, catches, finally), _, state| {
                if catches.is_empty() && finally.is_none() && !state.is_failing() {
                    state.report(syntax_error(keyword, "a `try` needs a `catch` or a `finally`"));
                }
                StmtKind::Try { body, catches, finally }
            })
    }

    /// The statements that end in a semicolon.
    fn jump(&self) -> P<StmtKind> {
        let value = optional(guarded(|ahead| ahead.kind().starts_expression(), self.expr()));
        let assertion = after(Tok::Assert, self.expr()).then(optional(after(Tok::Colon, self.expr())));
        let property = after(Tok::Property, self.type_args()).then(required_list(self.expr()));
        let kind = any_of(vec![
            after(Tok::Return, value).node(|value, _| StmtKind::Return(value)),
            after(Tok::Throw, self.expr()).node(|value, _| StmtKind::Throw(value)),
            after(Tok::Break, optional(eat_name())).node(|label, _| StmtKind::Break(label)),
            after(Tok::Continue, optional(eat_name())).node(|label, _| StmtKind::Continue(label)),
            after(Tok::Offer, self.expr()).node(|value, _| StmtKind::Offer(value)),
            assertion.node(|(condition, message), _| StmtKind::Assert { condition, message }),
            property.node(|(_, args), _| StmtKind::Property(args)),
        ]);
        terminated(kind, Tok::Semicolon)
    }

    /// The `clocked (…)` of an `async`.
    pub fn clocks(&self) -> P<Vec<Expr>> {
        or_empty(guarded(|ahead| ahead.next().is(Tok::LParen), after(Tok::Clocked, self.arguments())))
    }

    fn concurrent(&self) -> P<StmtKind> {
        let clocked = any_of(vec![
            after(Tok::Async, self.body()).node(|body, _| StmtKind::Async {
                clocked: true,
                clocks: Vec::new(),
                body,
            }),
            after(Tok::Finish, self.body()).node(|body, _| StmtKind::Finish { clocked: true, body }),
            expected("`async` or `finish`"),
        ]);
        let not_collecting =
            |ahead: Ahead<'_>| !(ahead.next().is(Tok::LParen) && ahead.next().skip().is(Tok::LBrace));
        any_of(vec![
            self.placed_async(),
            after(Tok::Async, self.clocks()).then(self.body()).node(|(clocks, body), _| StmtKind::Async {
                clocked: false,
                clocks,
                body,
            }),
            guarded(not_collecting, after(Tok::Finish, self.body()))
                .node(|body, _| StmtKind::Finish { clocked: false, body }),
            after(Tok::Clocked, clocked),
            self.condition(Tok::At).then(self.body()).node(|(place, body), _| StmtKind::At { place, body }),
            after(Tok::Atomic, self.body()).node(|body, _| StmtKind::Atomic(body)),
            self.condition(Tok::When)
                .then(self.body())
                .node(|(condition, body), _| StmtKind::When { condition, body }),
            group((after(Tok::AtEach, self.loop_header()), self.clocks(), self.body())).node(
                |((variable, domain), clocks, body), _| StmtKind::AtEach { variable, domain, clocks, body },
            ),
        ])
    }
}

/// Makes a last statement that lacks its semicolon the value of the block.
fn with_result(mut block: Block, state: &mut State) -> Block {
    if let Some(end) = block.stmts.last().and_then(open_end)
        && state.open_ends.pop_if(|open| open.end == end).is_some()
    {
        block.result = block.stmts.pop().map(|last| Box::new(into_value(last)));
    }
    block
}

/// Where the expression ends that would be the value of this statement.
fn open_end(stmt: &Stmt) -> Option<u32> {
    match &stmt.kind {
        StmtKind::Expr(value) => Some(value.span.end),
        StmtKind::At { body, .. } => match &body.kind {
            StmtKind::Block(block) => open_end(block.stmts.last()?),
            _ => open_end(body),
        },
        _ => None,
    }
}

fn into_value(stmt: Stmt) -> Expr {
    let span = stmt.span;
    let value = match stmt.kind {
        StmtKind::Expr(value) => value,
        StmtKind::At { place, body } => {
            let body = match body.kind {
                StmtKind::Block(mut block) => {
                    block.result = block.stmts.pop().map(|last| Box::new(into_value(last)));
                    ClosureBody::Block(block)
                }
                _ => ClosureBody::Expr(into_value(*body)),
            };
            Expr { kind: ExprKind::At { place: place.into(), body: body.into() }, span }
        }
        _ => Expr { kind: ExprKind::Error, span },
    };
    if stmt.annotations.is_empty() {
        return value;
    }
    Expr { kind: ExprKind::Annotated { annotations: stmt.annotations, value: value.into() }, span }
}
