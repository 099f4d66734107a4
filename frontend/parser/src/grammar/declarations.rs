//! Files, classes and type definitions.

use std::sync::Arc;

use chumsky::prelude::*;
use xten_source::{FileId, Span};
use xten_syntax::*;

use super::Grammar;
use super::types::type_params;
use crate::ahead::Ahead;
use crate::combinators::*;
use crate::errors::syntax_error;
use crate::recovery::{Item, braced, recovering};
use crate::state::State;
use crate::token::Tok;

enum TopLevel {
    Package(Path),
    Import(Import),
    Member(Member),
}

impl Grammar {
    pub(super) fn file(&self) -> P<File> {
        let package = guarded(|ahead| ahead.declares(Tok::Package), self.annotations())
            .ignore_then(expect(Tok::Package))
            .ignore_then(terminated(path(), Tok::Semicolon))
            .node(|path, _| TopLevel::Package(path));
        let import = group((
            after(Tok::Import, any_of(vec![crate::old_syntax::atomic_package(), path()])),
            optional(after(Tok::Dot, eat(Tok::Star))),
            expect(Tok::Semicolon),
        ))
        .node(|(path, star, _), span| TopLevel::Import(Import { path, wildcard: star.is_some(), span }));
        let item = any_of(vec![
            import,
            package,
            self.type_member().node(|member, _| TopLevel::Member(member)),
            self.modifiers()
                .ignore_then(expected("a class, a struct, an interface or a type definition"))
                .boxed(),
        ]);
        let item = recovering(item, Item::TopLevel, |span| TopLevel::Member(Member::Error(span)));
        amid_semicolons(guarded(|ahead| !ahead.is(Tok::End), item))
            .checked(|items, _, state| assemble(items, state))
    }

    pub(super) fn define_member(&self) -> P<Member> {
        let at_field = |ahead: Ahead<'_>| {
            let start = ahead.after_modifiers();
            ahead.at_variable() || (start.is(Tok::Ident) && start.next().is(Tok::Assign))
        };
        let field =
            guarded(at_field, terminated(self.variables(), Tok::Semicolon)).checked(|field, span, state| {
                for declarator in field.declarators.iter().filter(|it| !it.binding.components.is_empty()) {
                    state.report(syntax_error(
                        declarator.binding.span,
                        "only a local can be split into components",
                    ));
                }
                Member::Field(Arc::new(Variables { span, ..field }))
            });
        let member = any_of(vec![
            self.method().node(|method, _| Member::Method(Arc::new(method))),
            field,
            self.type_member(),
            self.modifiers().ignore_then(expected("a field, a method or a class")).boxed(),
        ]);
        recovering(member, Item::Member, Member::Error)
    }

    /// A class or a type definition.
    pub(super) fn type_member(&self) -> P<Member> {
        any_of(vec![
            self.class().node(|class, _| Member::Class(Arc::new(class))),
            self.type_def().node(|definition, _| Member::TypeDef(Arc::new(definition))),
        ])
    }

    fn class(&self) -> P<Class> {
        let supertypes = |keyword| or_empty(after(keyword, commas(self.header_ty())));
        group((
            guarded(|ahead| class_kind(ahead.after_modifiers().kind()).is_some(), self.modifiers()),
            eat_as(class_kind),
            name(),
            type_params(),
            or_empty(list(Tok::LParen, self.param(), Tok::RParen)),
            optional(self.header_constraint()),
            supertypes(Tok::Extends),
            supertypes(Tok::Implements),
            self.class_body(),
        ))
        .checked(|parts, span, state| {
            let (modifiers, kind, name, type_params, properties, guard, extends, implements, body) = parts;
            let mut class = Class {
                modifiers,
                kind,
                name,
                type_params,
                properties,
                guard,
                extends,
                implements,
                body,
                span,
            };
            check_header(&mut class, state);
            class
        })
    }

    pub(super) fn class_body(&self) -> P<ClassBody> {
        let member = guarded(|ahead| !matches!(ahead.kind(), Tok::RBrace | Tok::End), self.member());
        braced(amid_semicolons(member)).node(|members, span| ClassBody { members, span })
    }

    fn type_def(&self) -> P<TypeDef> {
        group((
            guarded(|ahead| ahead.declares(Tok::Type), self.modifiers()),
            after(Tok::Type, name()),
            type_params(),
            or_empty(list(Tok::LParen, self.param(), Tok::RParen)),
            optional(self.constraint()),
            expect(Tok::Assign),
            terminated(self.ty(), Tok::Semicolon),
        ))
        .node(|(modifiers, name, type_params, params, guard, _, ty), span| TypeDef {
            modifiers,
            name,
            type_params,
            params,
            guard,
            ty,
            span,
        })
    }
}

fn class_kind(keyword: Tok) -> Option<ClassKind> {
    match keyword {
        Tok::Class => Some(ClassKind::Class),
        Tok::Struct => Some(ClassKind::Struct),
        Tok::Interface => Some(ClassKind::Interface),
        _ => None,
    }
}

/// Reports and removes what this kind of class cannot have.
fn check_header(class: &mut Class, state: &mut State) {
    let mut refuse = |types: &mut Vec<Type>, most: usize, message: &str| {
        if let Some(extra) = types.get(most) {
            state.report(syntax_error(extra.span, message));
            types.truncate(most);
        }
    };
    match class.kind {
        ClassKind::Class => refuse(&mut class.extends, 1, "a class can extend only one class"),
        ClassKind::Struct => refuse(&mut class.extends, 0, "a struct cannot extend anything"),
        ClassKind::Interface => refuse(&mut class.implements, 0, "an interface `extends` other interfaces"),
    }
    class.properties.retain(|property| {
        let is_plain = property.binding.name.is_some() && property.mutability == Mutability::Unstated;
        if !is_plain {
            state.report(syntax_error(property.span, "a property is written `name: Type`"));
        }
        property.binding.name.is_some()
    });
}

fn assemble(items: Vec<TopLevel>, state: &mut State) -> File {
    let mut file = File { id: FileId::default(), package: None, imports: Vec::new(), members: Vec::new() };
    let mut misplaced = |span: Span, message| state.report(syntax_error(span, message));
    for item in items {
        let has_types = file.members.iter().any(|member| !matches!(member, Member::Error(_)));
        match item {
            TopLevel::Package(path) if has_types || file.package.is_some() || !file.imports.is_empty() => {
                misplaced(path.span, "`package` must come first in its file, and only once");
            }
            TopLevel::Package(path) => file.package = Some(path),
            TopLevel::Import(import) => {
                if has_types {
                    misplaced(import.span, "an `import` must come before the classes of its file");
                }
                file.imports.push(import);
            }
            TopLevel::Member(member) => file.members.push(member),
        }
    }
    file
}
