//! Statements that start with an expression, among them those that a class defines.
//!
//! `o.for (x: T in xs) { … }` becomes `o.operator for(xs, (x: T) => { … })`, and `f(a) { … }` becomes
//! `f(a, () => { … })`.

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use crate::ahead::Ahead;
use crate::combinators::*;
use crate::errors::syntax_error;
use crate::state::State;
use crate::token::Tok;

enum Ending {
    Semicolon,
    /// Before a `}`, where the expression may be the value of its block.
    Open,
    Closure(Expr),
    Keyword(Box<OperatorCall>),
}

/// Whether this dot starts a user-defined statement. If the keyword is on the next line, it is more
/// likely that a name is still to be typed.
pub(super) fn starts_here(dot: Ahead<'_>) -> bool {
    dot.next().kind().keyword_operator().is_some() && !dot.next().token().first_on_line
}

impl Grammar {
    pub(super) fn expression_statement(&self) -> P<StmtKind> {
        let after_collecting =
            |ahead: Ahead<'_>| ahead.previous().is(Tok::RBrace) && ahead.token().first_on_line;
        let ending = any_of(vec![
            eat(Tok::Semicolon).node(|_, _| Ending::Semicolon),
            before(Tok::RBrace).node(|(), _| Ending::Open),
            after(Tok::Dot, self.keyword_call()).node(|call, _| Ending::Keyword(call)),
            guarded(|ahead| ahead.declares(Tok::LBrace), self.block_closure())
                .node(|body, _| Ending::Closure(body)),
            when(after_collecting).node(|(), _| Ending::Open),
            expect(Tok::Semicolon).node(|_, _| Ending::Semicolon),
        ]);
        guarded(|ahead| ahead.kind().starts_expression(), self.expr()).then(ending).checked(
            |(value, ending), span, state| match ending {
                Ending::Semicolon => super_call(value),
                Ending::Open => {
                    state.open_ends.push(Span { start: span.end, ..span });
                    super_call(value)
                }
                Ending::Closure(closure) => {
                    StmtKind::Expr(Expr { kind: append(value, closure, state), span })
                }
                Ending::Keyword(call) => {
                    let kind =
                        ExprKind::OperatorCall(Box::new(OperatorCall { target: Some(value), ..*call }));
                    StmtKind::Expr(Expr { kind, span })
                }
            },
        )
    }

    /// A block that stands for a closure with no parameters.
    fn block_closure(&self) -> P<Expr> {
        self.annotations().then(self.value_block()).node(|(annotations, block), span| {
            let body = ClosureBody::Block(block);
            let closure =
                Closure { params: Vec::new(), guard: None, result: None, offers: None, annotations, body };
            Expr { kind: ExprKind::Closure(Box::new(closure)), span }
        })
    }

    fn keyword_call(&self) -> P<Box<OperatorCall>> {
        let block = self.block_closure().node(|closure, _| vec![closure]);
        let (args, maybe_args) = (required_list(self.expr()), or_empty(self.arguments()));
        let joined = |parts: Vec<P<Vec<Expr>>>| {
            let join = |first: P<Vec<Expr>>, second| {
                first
                    .then(second)
                    .node(|(first, second): (Vec<_>, Vec<_>), _| first.into_iter().chain(second).collect())
            };
            parts.into_iter().reduce(join).unwrap_or_else(|| expected("a statement"))
        };
        let with_params = |(params, mut closure): (Vec<Param>, Expr)| {
            if let ExprKind::Closure(closure) = &mut closure.kind {
                closure.params = params;
            }
            closure
        };

        let has_variables =
            |ahead: Ahead<'_>| ahead.is(Tok::LParen) && ahead.find_inside(&[Tok::In]).is_some();
        let domains = or_empty(guarded(|ahead| !ahead.is(Tok::RParen), commas(self.expr())));
        let header = parenthesised(terminated(commas(self.param()), Tok::In).then(domains).boxed());
        let iteration = guarded(has_variables, header).then(self.block_closure()).node(
            move |((params, mut args), body), _| {
                args.push(with_params((params, body)));
                args
            },
        );
        let plain = joined(vec![args.clone(), block.clone()]);
        let looping = any_of(vec![iteration, plain.clone()]);
        let catch = after(Tok::Catch, self.params())
            .then(self.block_closure())
            .node(move |parts, _| with_params(parts));
        let value = guarded(|ahead| !ahead.is(Tok::Semicolon), self.expr()).node(|value, _| vec![value]);
        let jump = terminated(or_empty(value), Tok::Semicolon);
        let scoped = joined(vec![maybe_args.clone(), block.clone()]);
        let condition = expect(Tok::While).ignore_then(terminated(args, Tok::Semicolon)).boxed();
        let finally = or_empty(after(Tok::Finally, block.clone()));

        let forms = [
            (Tok::For, looping.clone()),
            (Tok::AtEach, looping),
            (Tok::If, joined(vec![plain.clone(), or_empty(after(Tok::Else, block.clone()))])),
            (Tok::Try, joined(vec![scoped.clone(), many(catch), finally])),
            (Tok::Async, joined(vec![maybe_args, self.clocks(), block.clone()])),
            (Tok::Atomic, scoped.clone()),
            (Tok::Finish, scoped),
            (Tok::When, plain.clone()),
            (Tok::At, plain.clone()),
            (Tok::While, plain),
            (Tok::Do, joined(vec![block, condition])),
            (Tok::Throw, jump.clone()),
            (Tok::Break, jump.clone()),
            (Tok::Continue, jump),
        ];
        let calls = forms.into_iter().map(|(keyword, args)| {
            let op = before(keyword).ignore_then(eat_as(Tok::keyword_operator)).node(|op, span| (op, span));
            group((op, self.type_args(), args)).node(|((op, operator_span), type_args, args), _| {
                let operator = Operator::Keyword(op);
                Box::new(OperatorCall {
                    target: None,
                    operator,
                    operator_span,
                    converts_to: None,
                    type_args,
                    args,
                })
            })
        });
        any_of(calls.chain([expected("a name")]).collect())
    }
}

fn append(call: Expr, closure: Expr, state: &mut State) -> ExprKind {
    match call.kind {
        ExprKind::Call { callee, type_args, mut args } => {
            args.push(closure);
            ExprKind::Call { callee, type_args, args }
        }
        ExprKind::Type(ty) => {
            let TypeKind::Named(mut segments) = ty.kind else { return ExprKind::Error };
            let type_args =
                segments.last_mut().map(|last| std::mem::take(&mut last.type_args)).unwrap_or_default();
            let callee = segments.into_iter().fold(None, |target: Option<Expr>, TypeSegment { name, .. }| {
                let span = Span { end: name.span.end, ..ty.span };
                let kind = match target {
                    Some(target) => ExprKind::Field { target: target.into(), name },
                    None => ExprKind::Name(name),
                };
                Some(Expr { kind, span })
            });
            callee.map_or(ExprKind::Error, |callee| ExprKind::Call {
                callee: callee.into(),
                type_args,
                args: vec![closure],
            })
        }
        ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Paren(_) | ExprKind::This(_) => {
            ExprKind::Call { callee: call.into(), type_args: Vec::new(), args: vec![closure] }
        }
        _ => {
            state.report_fault(syntax_error(
                Span { start: call.span.end, ..call.span },
                "expected `;`, found `{`",
            ));
            ExprKind::Error
        }
    }
}

/// Tells `super(…)` and `outer.super(…)` from other expressions.
fn super_call(value: Expr) -> StmtKind {
    let is_super = |callee: &Expr| match &callee.kind {
        ExprKind::Super(None) => true,
        ExprKind::Field { name, .. } => name.name == "super" && name.span.range().len() == "super".len(),
        _ => false,
    };
    match value.kind {
        ExprKind::Call { callee, type_args, args } if is_super(&callee) => {
            let outer = if let ExprKind::Field { target, .. } = callee.kind { Some(*target) } else { None };
            StmtKind::ConstructorCall(Box::new(ConstructorCall { is_super: true, outer, type_args, args }))
        }
        _ => StmtKind::Expr(value),
    }
}
