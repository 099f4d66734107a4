//! Types, constraints and annotations.

use chumsky::prelude::*;
use xten_syntax::*;

use super::Grammar;
use crate::combinators::*;
use crate::old_syntax;
use crate::token::Tok;

impl Grammar {
    pub(super) fn define_type(&self, in_header: bool) -> P<Type> {
        let constraint = if in_header { self.header_constraint() } else { self.constraint() };
        let segment = group((name(), self.type_args(), or_empty(self.arguments()), optional(constraint)))
            .node(|(name, type_args, args, constraint), _| TypeSegment { name, type_args, args, constraint });
        let this = guarded(|ahead| ahead.next().is(Tok::Dot), eat(Tok::This)).then_ignore(eat(Tok::Dot));
        let named = optional(this.node(|span, _| plain(Ident { name: "this".into(), span })))
            .then_ignore(before(Tok::Ident))
            .then(segment.separated_by(eat(Tok::Dot)).at_least(1).collect::<Vec<_>>())
            .then_ignore(optional(old_syntax::place_type()))
            .node(|(this, segments), _| TypeKind::Named(this.into_iter().chain(segments).collect()));

        let function = group((
            guarded(|ahead| matches!(ahead.kind(), Tok::LParen | Tok::LBracket), type_params()),
            self.params(),
            optional(self.constraint()),
            optional(after(Tok::Offers, self.ty())),
            expect(Tok::FatArrow),
            if in_header { self.header_ty() } else { self.ty() },
        ))
        .node(|(type_params, params, guard, offers, _, result), _| {
            TypeKind::Function(Box::new(FunctionType { type_params, params, guard, offers, result }))
        });

        let void = eat(Tok::Void).node(|_, _| TypeKind::Void);
        any_of(vec![named, void, function, expected("a type")])
            .then(self.annotations())
            .node(|(kind, annotations), span| Type { kind, annotations, span })
    }

    /// Fails softly unless it is at `{`.
    pub(super) fn constraint(&self) -> P<Constraint> {
        let enter = step(|state, at| {
            let end = Some(state.ahead(at)).filter(|brace| brace.is(Tok::LBrace))?.closer().map(|end| end.at);
            state.constraint_end = state.constraint_end.max(end.unwrap_or(at));
            Some(((), 0))
        });
        enter
            .ignore_then(list(Tok::LBrace, self.expr(), Tok::RBrace))
            .node(|clauses, span| Constraint { clauses, span })
    }

    pub(super) fn header_constraint(&self) -> P<Constraint> {
        guarded(|ahead| ahead.at_header_constraint(), self.constraint())
    }

    pub(crate) fn type_args(&self) -> P<Vec<Type>> {
        or_empty(list(Tok::LBracket, self.ty(), Tok::RBracket))
    }

    /// Fails softly unless it is at `:` or `<:`.
    pub(super) fn declared_type(ty: P<Type>) -> P<DeclaredType> {
        eat_as(|kind| matches!(kind, Tok::Colon | Tok::Subtype).then_some(kind == Tok::Subtype))
            .then(ty)
            .node(|(is_bound, ty), _| DeclaredType { ty, is_bound })
    }

    pub(super) fn annotation(&self) -> P<Annotation> {
        let args = or_empty(guarded(|ahead| !ahead.at_closure() || !opens_closure(ahead), self.arguments()));
        group((after(Tok::AtSign, path()), self.type_args(), args))
            .node(|(path, type_args, args), span| Annotation { path, type_args, args, span })
    }

    pub(super) fn annotations(&self) -> P<Vec<Annotation>> {
        many(self.annotation())
    }
}

/// Tells `@A () => …` from `@A() def …`.
fn opens_closure(parameters: crate::ahead::Ahead<'_>) -> bool {
    !parameters.next().is(Tok::RParen) || matches!(parameters.skip().kind(), Tok::FatArrow | Tok::Colon)
}

pub(super) fn type_params() -> P<Vec<Ident>> {
    let param = optional(old_syntax::variance()).then(name()).node(|(_, name), _| name);
    or_empty(list(Tok::LBracket, param, Tok::RBracket))
}

fn plain(name: Ident) -> TypeSegment {
    TypeSegment { name, type_args: Vec::new(), args: Vec::new(), constraint: None }
}

/// Reads as a type what was parsed as an expression, such as the left side of `a.B[T] <: C`.
pub(super) fn segments_of(expr: Expr) -> Option<Vec<TypeSegment>> {
    match expr.kind {
        ExprKind::Name(name) => Some(vec![plain(name)]),
        ExprKind::Field { target, name } => {
            let mut segments = segments_of(*target)?;
            segments.push(plain(name));
            Some(segments)
        }
        ExprKind::Call { callee, type_args, args } => {
            let mut segments = segments_of(*callee)?;
            let last = segments.last_mut()?;
            (last.type_args, last.args) = (type_args, args);
            Some(segments)
        }
        ExprKind::Type(ty) => match ty.kind {
            TypeKind::Named(segments) => Some(segments),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn type_of(expr: Expr, state: &mut crate::state::State) -> Type {
    let span = expr.span;
    let kind = match expr.kind {
        ExprKind::Type(ty) => return *ty,
        ExprKind::Error => TypeKind::Error,
        _ => segments_of(expr).map(TypeKind::Named).unwrap_or_else(|| {
            state.report(crate::errors::syntax_error(span, "expected a type, found an expression"));
            TypeKind::Error
        }),
    };
    Type { kind, annotations: Vec::new(), span }
}
