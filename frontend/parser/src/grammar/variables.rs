//! Modifiers, parameters, fields and locals.

use chumsky::prelude::*;
use xten_source::Span;
use xten_syntax::*;

use super::Grammar;
use crate::combinators::*;
use crate::errors::syntax_error;
use crate::old_syntax;
use crate::token::Tok;

enum Prefix {
    Keyword(Option<(Modifier, Span)>),
    Annotation(Annotation),
}

impl Grammar {
    pub(super) fn modifiers(&self) -> P<Modifiers> {
        let keyword = guarded(|ahead| ahead.at_modifier(), eat_as(Tok::modifier));
        let prefix = any_of(vec![
            keyword.node(|modifier, span| Prefix::Keyword(Some((modifier, span)))),
            self.annotation().node(|annotation, _| Prefix::Annotation(annotation)),
            old_syntax::modifier().node(|keyword, _| Prefix::Keyword(keyword)),
        ]);
        // A doc comment may also stand between the annotations and the keywords.
        let doc = step(|state, at| {
            let (docs, end) = (&state.tokens.docs, state.ahead(at).after_modifiers().at);
            let last = docs[..docs.partition_point(|&(token, _)| token <= end)].last();
            Some((last.filter(|&&(token, _)| token >= at).map(|&(_, span)| span), 0))
        });
        doc.then(many(prefix)).node(|(doc, prefixes), _| {
            let mut modifiers = Modifiers { doc, ..Modifiers::default() };
            for prefix in prefixes {
                match prefix {
                    Prefix::Keyword(keyword) => modifiers.keywords.extend(keyword),
                    Prefix::Annotation(annotation) => modifiers.annotations.push(annotation),
                }
            }
            modifiers
        })
    }

    /// A variable whose type may be left out.
    pub(super) fn loop_variable(&self) -> P<Param> {
        group((self.modifiers(), mutability(), binding(), optional(Self::declared_type(self.ty())))).node(
            |(modifiers, mutability, binding, ty), span| Param { modifiers, mutability, binding, ty, span },
        )
    }

    pub(super) fn param(&self) -> P<Param> {
        let named = guarded(|ahead| ahead.at_named_parameter(), self.loop_variable()).checked(
            |mut param, span, state| {
                if param.ty.as_ref().is_none_or(|declared| declared.is_bound) {
                    state.report(syntax_error(span, "a parameter needs a type, as in `x: Long`"));
                    let ty = Type { kind: TypeKind::Error, annotations: Vec::new(), span };
                    param.ty = Some(DeclaredType { ty, is_bound: false });
                }
                param
            },
        );
        let unnamed = self.ty().node(|ty, span| Param {
            modifiers: Modifiers::default(),
            mutability: Mutability::Unstated,
            binding: Binding { name: None, components: Vec::new(), span },
            ty: Some(DeclaredType { ty, is_bound: false }),
            span,
        });
        any_of(vec![named, unnamed])
    }

    pub(super) fn params(&self) -> P<Vec<Param>> {
        required_list(self.param())
    }

    /// Fields or locals, without the semicolon.
    pub(super) fn variables(&self) -> P<Variables> {
        let declarator = group((
            binding(),
            optional(Self::declared_type(self.ty())),
            optional(after(Tok::Assign, self.expr())),
        ))
        .checked(|(binding, mut ty, init), span, state| {
            if ty.is_none() && init.is_none() {
                if !state.is_failing() {
                    state.report_fault(syntax_error(span, "a variable needs a type or an initial value"));
                }
                let unknown = Type { kind: TypeKind::Error, annotations: Vec::new(), span };
                ty = Some(DeclaredType { ty: unknown, is_bound: false });
            }
            Declarator { binding, ty, init, span }
        });
        group((self.modifiers(), mutability(), commas(declarator))).node(
            |(modifiers, mutability, declarators), span| Variables {
                modifiers,
                mutability,
                declarators,
                span,
            },
        )
    }
}

fn mutability() -> P<Mutability> {
    step(|state, at| match state.ahead(at).kind() {
        Tok::Val => Some((Mutability::Val, 1)),
        Tok::Var => Some((Mutability::Var, 1)),
        _ => Some((Mutability::Unstated, 0)),
    })
}

fn binding() -> P<Binding> {
    let components = any_of(vec![list(Tok::LBracket, name(), Tok::RBracket), old_syntax::components()]);
    let unnamed = components.clone().node(|components, span| Binding { name: None, components, span });
    let named = name().then(or_empty(components)).node(|(name, components), span| Binding {
        name: Some(name),
        components,
        span,
    });
    any_of(vec![unnamed, named])
}
