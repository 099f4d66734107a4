//! What the binary operators work on: an atom with its prefixes and suffixes.

use std::sync::Arc;

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use super::types::{segments_of, type_of};
use crate::ahead::Ahead;
use crate::combinators::*;
use crate::errors::{INDEXING, syntax_error};
use crate::recovery::gap;
use crate::state::State;
use crate::token::Tok;
use crate::{literal, old_syntax};

enum Prefix {
    Unary(UnaryOp),
    Step(bool),
    Annotations(Vec<Annotation>),
}

enum Suffix {
    Field(Ident),
    Call(Vec<Type>, Option<Vec<Expr>>),
    Constraint(Constraint),
    This,
    Super,
    New(Box<New>),
    Operator(Box<OperatorCall>),
    Cast(Type),
    Step(bool),
}

impl Grammar {
    pub(super) fn operand(&self) -> P<Expr> {
        let prefix = any_of(vec![
            eat_as(Tok::unary).node(|op, span| (Prefix::Unary(op), span)),
            eat_as(Tok::step).node(|increment, span| (Prefix::Step(increment), span)),
            before(Tok::AtSign)
                .ignore_then(self.annotations())
                .node(|all, span| (Prefix::Annotations(all), span)),
        ]);
        let prefix = guarded(|ahead| !matches!(ahead.kind(), Tok::Ident | Tok::Number), prefix);
        let atom = self.atom().node(|kind, span| Expr { kind, span });
        let suffix = self.suffix().node(|suffix, span| (suffix, span));
        chain(group((links(prefix), atom, links(suffix))).checked(|(prefixes, atom, suffixes), _, state| {
            let value = suffixes.into_iter().fold(atom, |value, (suffix, span)| {
                let whole = value.span.to(span);
                Expr { kind: apply_suffix(value, suffix, span, state), span: whole }
            });
            prefixes.into_iter().rfold(value, |value, (prefix, span)| apply_prefix(prefix, span, value))
        }))
    }

    /// Fails softly unless it is at `(`.
    pub(super) fn arguments(&self) -> P<Vec<Expr>> {
        list(Tok::LParen, self.expr(), Tok::RParen)
    }

    fn atom(&self) -> P<ExprKind> {
        let empty_rail =
            guarded(|ahead| ahead.next().is(Tok::RBracket), after(Tok::LBracket, eat(Tok::RBracket)));
        any_of(vec![
            self.future(),
            old_syntax::selection(),
            eat_name().node(|name, _| ExprKind::Name(name)),
            simple_atom(),
            self.closure(),
            after(Tok::LParen, terminated(self.expr(), Tok::RParen))
                .node(|inner, _| ExprKind::Paren(inner.into())),
            self.array_literal(),
            self.creation().node(|new, _| ExprKind::New(new)),
            empty_rail.node(|_, _| ExprKind::Rail(Vec::new())),
            list(Tok::LBracket, self.expr(), Tok::RBracket).node(|elements, _| ExprKind::Rail(elements)),
            after(Tok::At, parenthesised(self.expr()))
                .then(self.closure_body())
                .node(|(place, (_, body)), _| ExprKind::At { place: place.into(), body: body.into() }),
            after(Tok::Finish, parenthesised(self.expr()))
                .then(self.block())
                .node(|(reducer, body), _| ExprKind::Finish { reducer: reducer.into(), body: body.into() }),
            eat(Tok::Super).then(super_use()).node(|_, _| ExprKind::Super(None)),
            self.operator_call().node(|call, _| ExprKind::OperatorCall(call)),
            before(Tok::Void).ignore_then(self.ty()).node(|ty, _| ExprKind::Type(ty.into())),
            gap("an expression").node(|_, _| ExprKind::Error),
            expected("an expression"),
        ])
    }

    fn closure(&self) -> P<ExprKind> {
        group((
            guarded(|ahead| ahead.at_closure(), self.params()),
            optional(self.constraint()),
            optional(Self::declared_type(self.ty())),
            optional(after(Tok::Offers, self.ty())),
            expect(Tok::FatArrow),
            self.closure_body(),
        ))
        .node(|(params, guard, result, offers, _, (annotations, body)), _| {
            ExprKind::Closure(Box::new(Closure { params, guard, result, offers, annotations, body }))
        })
    }

    pub fn closure_body(&self) -> P<(Vec<Annotation>, ClosureBody)> {
        let block = guarded(|ahead| ahead.declares(Tok::LBrace), self.annotations())
            .then(self.value_block())
            .node(|(annotations, block), _| (annotations, ClosureBody::Block(block)));
        any_of(vec![block, self.expr().node(|value, _| (Vec::new(), ClosureBody::Expr(value)))])
    }

    fn creation(&self) -> P<Box<New>> {
        let body = before(Tok::LBrace).ignore_then(self.class_body()).node(|body, _| Arc::new(body));
        group((after(Tok::New, path()), self.type_args(), required_list(self.expr()), optional(body))).node(
            |(path, type_args, args, body), _| Box::new(New { outer: None, path, type_args, args, body }),
        )
    }

    fn operator_call(&self) -> P<Box<OperatorCall>> {
        let target = expect(Tok::LBracket).ignore_then(terminated(self.ty(), Tok::RBracket)).boxed();
        let named = step(|state, at| {
            let first = state.ahead(at);
            let third = first.next().next().kind();
            Some(match (first.kind(), first.next().kind()) {
                (Tok::LParen, Tok::RParen) if third == Tok::Assign => (Operator::Set, 3),
                (Tok::LParen, Tok::RParen) => {
                    third.binary().map_or((Operator::Apply, 2), |op| (Operator::InverseBinary(op), 3))
                }
                (kind, _) => (
                    kind.binary().map(Operator::Binary).or(kind.keyword_operator().map(Operator::Keyword))?,
                    1,
                ),
            })
        });
        let operator = any_of(vec![
            named.node(|operator, _| (operator, None)),
            after(Tok::As, target.clone()).node(|ty, _| (Operator::ExplicitConversion, Some(ty))),
            before(Tok::LBracket).ignore_then(target).node(|ty, _| (Operator::ImplicitConversion, Some(ty))),
            expected("an operator"),
        ]);
        let operator = after(Tok::Operator, operator).node(|operator, span| (operator, span));
        group((operator, self.type_args(), required_list(self.expr()))).node(
            |(((operator, converts_to), operator_span), type_args, args), _| {
                Box::new(OperatorCall { target: None, operator, operator_span, converts_to, type_args, args })
            },
        )
    }

    fn suffix(&self) -> P<Suffix> {
        // `outer.super(…)` passes as a call of a method until the statement is known.
        let super_call = guarded(|ahead| !ahead.next().is(Tok::Dot), eat(Tok::Super));
        let member = any_of(vec![
            eat_name().node(|name, _| Suffix::Field(name)),
            eat(Tok::This).node(|_, _| Suffix::This),
            super_call
                .then(super_use())
                .node(|(span, ()), _| Suffix::Field(Ident { name: "super".into(), span })),
            eat(Tok::Super).node(|_, _| Suffix::Super),
            self.creation().node(|new, _| Suffix::New(new)),
            self.operator_call().node(|call, _| Suffix::Operator(call)),
            gap("a name").node(|span, _| Suffix::Field(Ident { name: "".into(), span })),
            expected("a name"),
        ]);
        let generic_call = list(Tok::LBracket, self.ty(), Tok::RBracket).then(optional(self.arguments()));
        let may_follow = |ahead: Ahead<'_>| {
            use Tok::*;
            match ahead.kind() {
                Dot => !super::user_statements::starts_here(ahead),
                LBrace => ahead.at_operand_constraint(),
                kind => matches!(kind, LParen | LBracket | As | PlusPlus | MinusMinus),
            }
        };
        let suffix = any_of(vec![
            after(Tok::Dot, member),
            self.arguments().node(|args, _| Suffix::Call(Vec::new(), Some(args))),
            generic_call.node(|(type_args, args), _| Suffix::Call(type_args, args)),
            after(Tok::As, self.ty()).node(|ty, _| Suffix::Cast(ty)),
            eat_as(Tok::step).node(|increment, _| Suffix::Step(increment)),
            self.constraint().node(|constraint, _| Suffix::Constraint(constraint)),
        ]);
        guarded(may_follow, suffix)
    }
}

fn super_use() -> P<()> {
    let is_used = |ahead: Ahead<'_>| matches!(ahead.kind(), Tok::Dot | Tok::LParen | Tok::LBracket);
    any_of(vec![when(is_used), expected("`.` or `(` after `super`")])
}

/// An atom of one token.
fn simple_atom() -> P<ExprKind> {
    step(|state, at| {
        let token = state.ahead(at);
        let value = match token.kind() {
            Tok::This => return Some((ExprKind::This(None), 1)),
            Tok::Here => return Some((ExprKind::Here, 1)),
            Tok::SelfValue => return Some((ExprKind::SelfValue, 1)),
            Tok::Null => Ok(Literal::Null),
            Tok::True | Tok::False => Ok(Literal::Boolean(token.is(Tok::True))),
            Tok::Number => literal::number(token.text(), token.previous().is(Tok::Minus)),
            Tok::String => literal::unquote(token.text()).map(Literal::String),
            Tok::Char => literal::character(token.text()),
            _ => return None,
        };
        let span = token.span();
        let kind = value.map(ExprKind::Literal).unwrap_or_else(|message| {
            state.report_fault(syntax_error(span, message));
            ExprKind::Error
        });
        Some((kind, 1))
    })
}

fn apply_prefix(prefix: Prefix, span: Span, value: Expr) -> Expr {
    let span = span.to(value.span);
    let kind = match prefix {
        Prefix::Unary(op) => ExprKind::Unary { op, operand: value.into() },
        Prefix::Step(increment) => ExprKind::Step { increment, prefix: true, operand: value.into() },
        Prefix::Annotations(annotations) => ExprKind::Annotated { annotations, value: value.into() },
    };
    Expr { kind, span }
}

fn apply_suffix(value: Expr, suffix: Suffix, span: Span, state: &mut State) -> ExprKind {
    let whole = value.span.to(span);
    match suffix {
        Suffix::Field(name) => ExprKind::Field { target: value.into(), name },
        Suffix::Call(type_args, Some(args)) => ExprKind::Call { callee: value.into(), type_args, args },
        Suffix::Call(type_args, None) => {
            let is_plain = matches!(value.kind, ExprKind::Name(_) | ExprKind::Field { .. });
            let mut segments = segments_of(value).filter(|_| is_plain).unwrap_or_default();
            let Some(last) = segments.last_mut() else {
                state.report_fault(
                    syntax_error(span, "expected `(` after type arguments").with_help(INDEXING),
                );
                return ExprKind::Error;
            };
            last.type_args = type_args;
            ExprKind::Type(Box::new(Type {
                kind: TypeKind::Named(segments),
                annotations: Vec::new(),
                span: whole,
            }))
        }
        Suffix::Constraint(constraint) => {
            let mut ty = Type { span: whole, ..type_of(value, state) };
            if let TypeKind::Named(segments) = &mut ty.kind
                && let Some(last) = segments.last_mut()
            {
                last.constraint = Some(constraint);
            }
            ExprKind::Type(ty.into())
        }
        Suffix::This => class_path(value, state).map_or(ExprKind::Error, |path| ExprKind::This(Some(path))),
        Suffix::Super => class_path(value, state).map_or(ExprKind::Error, |path| ExprKind::Super(Some(path))),
        Suffix::New(new) => ExprKind::New(Box::new(New { outer: Some(value), ..*new })),
        Suffix::Operator(call) => {
            ExprKind::OperatorCall(Box::new(OperatorCall { target: Some(value), ..*call }))
        }
        Suffix::Cast(ty) => ExprKind::Cast { value: value.into(), ty: ty.into() },
        Suffix::Step(increment) => ExprKind::Step { increment, prefix: false, operand: value.into() },
    }
}

fn class_path(value: Expr, state: &mut State) -> Option<Path> {
    let span = value.span;
    let segments =
        segments_of(value).filter(|all| all.iter().all(|it| it.args.is_empty() && it.type_args.is_empty()));
    if segments.is_none() {
        state.report(syntax_error(span, "expected the name of an enclosing class"));
    }
    Some(Path { segments: segments?.into_iter().map(|segment| segment.name).collect(), span })
}
