//! Operators and their precedence.
//!
//! A chain of operators is parsed as a flat list and then folded, so its length costs no stack.

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use super::types::type_of;
use crate::combinators::*;
use crate::errors::{INDEXING, syntax_error};
use crate::state::State;
use crate::token::Tok;

/// What can follow an operand.
enum Link {
    Binary(BinaryOp, Span, Expr),
    InstanceOf(Type),
    Subtype { flipped: bool, right: Type },
    HasZero,
    IsRef,
}

impl Link {
    /// A higher one binds tighter. All group to the left.
    fn precedence(&self) -> u8 {
        use BinaryOp::*;
        match self {
            Self::Binary(Range, ..) => 15,
            Self::Binary(Mul | Div | Rem | Power, ..) => 14,
            Self::Binary(Add | Sub, ..) => 13,
            Self::HasZero | Self::IsRef => 12,
            Self::Subtype { .. } => 11,
            Self::Binary(
                Shl | Shr | UShr | Arrow | LeftArrow | Funnel | LeftFunnel | Bang | Diamond | Bowtie,
                ..,
            ) => 10,
            Self::InstanceOf(_) => 9,
            Self::Binary(Lt | Le | Gt | Ge, ..) => 8,
            Self::Binary(Eq | Ne, ..) => 7,
            Self::Binary(Tilde | NotTilde, ..) => 6,
            Self::Binary(BitAnd, ..) => 5,
            Self::Binary(BitXor, ..) => 4,
            Self::Binary(BitOr, ..) => 3,
            Self::Binary(And, ..) => 2,
            Self::Binary(Or, ..) => 1,
        }
    }
}

impl Grammar {
    pub(super) fn define_expr(&self) -> P<Expr> {
        let binary = self.binary();
        let branch = group((after(Tok::Question, self.expr()), expect(Tok::Colon), binary.clone()))
            .node(|(then, _, next), _| (then, next));
        let assignment = optional(eat_as(Tok::assignment).then(self.expr()).boxed());
        group((binary, links(branch), assignment)).checked(|(first, branches, assignment), span, state| {
            let target = fold_conditionals(first, branches);
            let Some((op, value)) = assignment else { return target };
            let kind = match target.kind {
                ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Call { .. } | ExprKind::Error => {
                    ExprKind::Assign { op, target: Box::new(target), value: Box::new(value) }
                }
                _ => {
                    let mut error =
                        syntax_error(target.span, "only a variable, a field or an element can be assigned");
                    error.help = matches!(target.kind, ExprKind::Type(_)).then(|| INDEXING.to_owned());
                    state.report(error);
                    ExprKind::Error
                }
            };
            Expr { kind, span }
        })
    }

    fn binary(&self) -> P<Expr> {
        let operand = self.operand();
        let sign = eat_as(Tok::binary).node(|op, span| (op, span));
        let flipped =
            eat_as(|kind| matches!(kind, Tok::Subtype | Tok::Supertype).then_some(kind == Tok::Supertype));
        let link = any_of(vec![
            sign.then(operand.clone()).node(|((op, at), right), span| (Link::Binary(op, at, right), span)),
            after(Tok::InstanceOf, self.ty()).node(|ty, span| (Link::InstanceOf(ty), span)),
            flipped.then(self.ty()).node(|(flipped, right), span| (Link::Subtype { flipped, right }, span)),
            eat(Tok::HasZero).node(|_, span| (Link::HasZero, span)),
            eat(Tok::IsRef).node(|_, span| (Link::IsRef, span)),
        ]);
        let may_follow = |ahead: crate::ahead::Ahead<'_>| {
            !matches!(ahead.kind(), Tok::Semicolon | Tok::RParen | Tok::Comma | Tok::Assign)
        };
        chain(
            operand
                .then(links(guarded(may_follow, link)))
                .checked(|(first, links), _, state| fold(first, links, state)),
        )
    }
}

/// An operator that waits for its right operand.
struct Waiting {
    left: Expr,
    op: BinaryOp,
    op_span: Span,
    precedence: u8,
}

fn fold(first: Expr, links: Vec<(Link, Span)>, state: &mut State) -> Expr {
    let reduce = |waiting: &mut Vec<Waiting>, mut right: Expr, least: u8| {
        while let Some(Waiting { left, op, op_span, .. }) = waiting.pop_if(|top| top.precedence >= least) {
            let span = left.span.to(right.span);
            right =
                Expr { kind: ExprKind::Binary { op, op_span, left: left.into(), right: right.into() }, span };
        }
        right
    };
    let (mut waiting, mut current) = (Vec::new(), first);
    for (link, link_span) in links {
        let precedence = link.precedence();
        let left = reduce(&mut waiting, current, precedence);
        let span = left.span.to(link_span);
        let kind = match link {
            Link::Binary(op, op_span, right) => {
                waiting.push(Waiting { left, op, op_span, precedence });
                current = right;
                continue;
            }
            Link::InstanceOf(ty) => ExprKind::InstanceOf { value: left.into(), ty: ty.into() },
            Link::Subtype { flipped, right } => {
                let left = type_of(left, state);
                let (sub, sup) = if flipped { (right, left) } else { (left, right) };
                ExprKind::Subtype { sub: sub.into(), sup: sup.into() }
            }
            Link::HasZero => ExprKind::HasZero(type_of(left, state).into()),
            Link::IsRef => ExprKind::IsRef(type_of(left, state).into()),
        };
        current = Expr { kind, span };
    }
    reduce(&mut waiting, current, 0)
}

/// `a ? b : c ? d : e` comes as `a` and the pairs `(b, c)`, `(d, e)`.
fn fold_conditionals(first: Expr, branches: Vec<(Expr, Expr)>) -> Expr {
    let mut last = first;
    let arms: Vec<_> =
        branches.into_iter().map(|(then, next)| (std::mem::replace(&mut last, next), then)).collect();
    arms.into_iter().rfold(last, |otherwise, (condition, then)| Expr {
        span: condition.span.to(otherwise.span),
        kind: ExprKind::Conditional {
            condition: condition.into(),
            then: then.into(),
            otherwise: otherwise.into(),
        },
    })
}
