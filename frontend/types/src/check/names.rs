//! Names in expressions: variables, fields, types and packages.

use xten_source::{Name, Span};
use xten_syntax as ast;

use super::Checker;
use super::call::Site;
use crate::declare::qualify;
use crate::lookup::Qualifier;
use crate::query::Receiver;
use crate::resolve::Usage;
use crate::scope::Entry;

use crate::tree::*;
use crate::*;

/// A dotted name that has meant nothing so far.
pub(super) struct PackagePath {
    pub dotted: Name,
    pub segments: Vec<ast::Ident>,
}

/// What can stand before a dot.
pub(super) enum Meaning {
    Value(Expr),
    /// `this`, with the type of its superclass.
    Super(Expr),
    Type(Type),
    Package(PackagePath),
}

/// The value that a simple name stands for.
#[derive(Clone, Copy)]
pub(super) enum Found {
    Variable(VariableId),
    /// A member of this enclosing class.
    Field(ClassId, FieldRef),
    /// A member of what a constraint is about.
    Constrained(FieldRef),
}

impl Checker<'_> {
    /// Resolves what stands before `.name`.
    pub(super) fn receiver(&mut self, target: &ast::Expr, name: &ast::Ident) -> Meaning {
        let meaning = self.meaning(target);
        let receiver = match &meaning {
            Meaning::Value(value) | Meaning::Super(value) => Receiver::Value(value.ty),
            Meaning::Type(ty) => Receiver::Type(*ty),
            Meaning::Package(package) => Receiver::Package(package.dotted.clone()),
        };
        self.program.note_receiver(Span { start: target.span.end, ..name.span }, receiver, self.scope);
        meaning
    }

    pub(super) fn meaning(&mut self, expr: &ast::Expr) -> Meaning {
        match &expr.kind {
            ast::ExprKind::Name(name) => self.name_meaning(name),
            ast::ExprKind::Field { target, name } => {
                let target = self.receiver(target, name);
                self.member_meaning(target, name, expr.span)
            }
            ast::ExprKind::Super(class) => self.super_meaning(class.as_ref(), expr.span),
            ast::ExprKind::Type(ty) => Meaning::Type(self.value_type(ty)),
            _ => Meaning::Value(self.value(expr)),
        }
    }

    pub(super) fn expect_value(&mut self, meaning: Meaning, span: Span) -> Expr {
        match meaning {
            Meaning::Value(value) => value,
            Meaning::Type(Type::ERROR) => self.broken(span),
            Meaning::Type(ty) => {
                let name = self.name_of(ty);
                let mut diagnostic =
                    Fault::Mismatch.at(span, format!("`{name}` is a type, but a value is needed here"));
                let rest = &self.program.sources.file(span.file).text()[span.range().end..];
                if rest.strip_prefix(')').is_some_and(|operand| operand.trim_start().starts_with(['(', '-']))
                {
                    diagnostic = diagnostic.with_help(format!("a cast is written `value as {name}`"));
                }
                self.fail(diagnostic)
            }
            Meaning::Super(_) => {
                self.fail(Fault::Mismatch.at(span, "`super` can only be used to reach a member"))
            }
            Meaning::Package(package) => self.unknown_in_package(&package, None),
        }
    }

    /// The nearest field of this name, preferring one that may be used here.
    pub(super) fn find_field(&mut self, ty: Type, name: &ast::Ident) -> Option<FieldRef> {
        let fields = self.program.find_fields(&self.facts, ty, &name.name);
        fields.iter().find(|found| self.can_read(found.field, name.span)).or(fields.first()).copied()
    }

    fn can_read(&mut self, field: FieldId, span: Span) -> bool {
        let field = self.program.field(field);
        self.program.can_access(self.class, span, field.owner, field.header.flags.visibility)
    }

    pub(super) fn find_name(&mut self, name: &ast::Ident) -> Option<Found> {
        let (mut scope, mut hidden) = (self.scope, None);
        let mut constrained = self.constrained.as_ref().map(|value| value.ty);
        if !self.program.scopes.may_have_variable(&name.name) {
            scope = self.program.scopes.beyond_variables(scope);
        }
        while let Some((entry, parent)) = self.program.scopes.pop(scope) {
            scope = parent;
            if matches!(entry, Entry::Class(_) | Entry::ClassHeader(_) | Entry::File(_))
                && let Some(field) = constrained.take().and_then(|ty| self.find_field(ty, name))
                && self.program.field(field.field).header.flags.is_property
            {
                return Some(Found::Constrained(field));
            }
            match entry {
                Entry::Variable(variable) if self.program.variable(variable).name == name.name => {
                    return Some(Found::Variable(variable));
                }
                Entry::Class(class) | Entry::ClassHeader(class) => {
                    let ty = self.program.self_type(class);
                    match self.find_field(ty, name) {
                        Some(field) if self.can_read(field.field, name.span) => {
                            return Some(Found::Field(class, field));
                        }
                        field => hidden = hidden.or(field.map(|field| Found::Field(class, field))),
                    }
                }
                _ => {}
            }
        }
        let of_constrained =
            self.constrained.as_ref().map(|value| value.ty).and_then(|ty| self.find_field(ty, name));
        of_constrained.map(Found::Constrained).or(hidden)
    }

    pub(super) fn type_of_found(&mut self, found: Found) -> Type {
        match found {
            Found::Variable(variable) => self.program.variable(variable).ty,
            Found::Field(_, field) | Found::Constrained(field) => self.program.member_type(field),
        }
    }

    pub(super) fn read_found(&mut self, found: Found, name: &ast::Ident) -> Expr {
        let (object, field) = match found {
            Found::Variable(variable) => {
                self.program.note_use(name.span, Symbol::Variable(variable));
                return self.read_variable(variable, name.span);
            }
            Found::Field(class, field) => (self.implied_object(class, field, name), field),
            Found::Constrained(field) => (self.constrained.clone(), field),
        };
        self.read_member(object, field, name, name.span)
    }

    pub(super) fn implied_object(
        &mut self,
        class: ClassId,
        field: FieldRef,
        name: &ast::Ident,
    ) -> Option<Expr> {
        (!self.program.field(field.field).header.flags.is_static)
            .then(|| self.instance(class, &name.name, name.span))
    }

    pub(super) fn use_field(&mut self, field: FieldId, span: Span) {
        self.program.note_use(span, Symbol::Field(field));
        if !self.can_read(field, span) {
            let field = self.program.field(field);
            self.report(self.program.access_error(&field.header, field.owner, span));
        }
    }

    fn read_member(&mut self, object: Option<Expr>, field: FieldRef, name: &ast::Ident, span: Span) -> Expr {
        self.use_field(field.field, name.span);
        if !self.program.field(field.field).header.flags.is_static {
            return match object {
                Some(object) => self.read_field(object, field, span),
                None => self.needs_instance(&name.name, name.span),
            };
        }
        let ty = self.program.field_type(field.field);
        let constant = (ty.primitive().is_some() || ty == Type::STRING)
            .then(|| self.program.field_constant(field.field));
        if matches!(constant, Some(Some(_))) {
            self.note_constant(field.field, span);
        }
        let value = self.typed(
            constant.flatten().map_or(ExprKind::Static(field.field), ExprKind::Constant),
            ty,
            span,
        );
        value.after(
            object
                .filter(|object| !matches!(object.kind, ExprKind::Local(_)))
                .map(Expr::into_stmt)
                .into_iter()
                .collect(),
        )
    }

    /// Whether the type has a method of this name that can be written without parentheses.
    fn has_bare_method(&mut self, ty: Type, name: &str) -> bool {
        self.methods(ty, name).iter().any(|candidate| {
            let method = candidate.callee.method;
            (self.program.method(method).header.flags.is_property || self.is_inherited_field(method))
                && self.program.param_types(method).is_empty()
        })
    }

    /// Whether the library's method stands for a protected field, and this code is in a subclass.
    fn is_inherited_field(&mut self, method: MethodId) -> bool {
        let Method { header, owner, .. } = self.program.method(method);
        let owner = Some(*owner);
        header.annotation("FieldOfSubclasses").is_some()
            && self.program.nest(self.class).into_iter().any(|class| {
                let ty = self.program.self_type(class);
                let ancestors = self.program.known_ancestors(&self.facts, ty);
                ancestors.iter().any(|&ancestor| self.program.class_id(ancestor) == owner)
            })
    }

    /// Whether `name(…)` indexes the field that a method of the library stands for, as `raw(i)` does.
    pub(super) fn indexes_inherited_field(&mut self, ty: Type, name: &ast::Ident, site: &Site) -> bool {
        !site.args.is_empty()
            && self.methods(ty, &name.name).iter().any(|it| self.is_inherited_field(it.callee.method))
    }

    pub(super) fn index_bare(&mut self, target: Meaning, name: &ast::Ident, site: Site) -> Expr {
        let field = self.call_bare(target, name, name.span);
        let apply = ast::Ident { name: declare::APPLY.into(), span: name.span };
        self.call_member(Meaning::Value(field), &apply, Site { rejected: None, ..site })
    }

    fn call_bare(&mut self, target: Meaning, name: &ast::Ident, span: Span) -> Expr {
        let mut site = Site::new(Vec::new(), span);
        site.name_span = Some(name.span);
        self.call_member(target, name, site)
    }

    fn name_meaning(&mut self, name: &ast::Ident) -> Meaning {
        let found = self.find_name(name);
        if !matches!(found, Some(Found::Variable(_) | Found::Constrained(_)))
            && let Some(value) = self.constrained.clone()
            && self.has_bare_method(value.ty, &name.name)
        {
            return Meaning::Value(self.call_bare(Meaning::Value(value), name, name.span));
        }
        if let Some(found) = found {
            return Meaning::Value(self.read_found(found, name));
        }
        for class in self.program.nest(self.class) {
            let ty = self.program.self_type(class);
            if self.has_bare_method(ty, &name.name) {
                let object = self.instance(class, &name.name, name.span);
                return Meaning::Value(self.call_bare(Meaning::Value(object), name, name.span));
            }
        }
        match self.program.find_type_name(self.scope, None, name, Usage::RAW) {
            Ok(found) => Meaning::Type(self.program.apply_type_name(&found, &[])),
            Err(_) => {
                Meaning::Package(PackagePath { dotted: name.name.clone(), segments: vec![name.clone()] })
            }
        }
    }

    /// `target.name` as a value.
    pub(super) fn member(&mut self, target: Meaning, name: &ast::Ident, span: Span) -> Expr {
        let meaning = self.member_meaning(target, name, span);
        self.expect_value(meaning, span)
    }

    /// `object.name`, for code that the checker writes itself.
    pub(super) fn property(&mut self, object: Expr, name: &str) -> Expr {
        let span = object.span;
        match self.program.find_fields(&self.facts, object.ty, name).first() {
            Some(&field) => self.read_field(object, field, span),
            None => self.invoke(object, name, Vec::new(), span),
        }
    }

    fn member_meaning(&mut self, target: Meaning, name: &ast::Ident, span: Span) -> Meaning {
        let ty = match &target {
            _ if name.name.is_empty() => Type::ERROR,
            Meaning::Value(value) | Meaning::Super(value) => value.ty,
            Meaning::Type(ty) => *ty,
            Meaning::Package(path) => {
                let qualifier = Qualifier::Package(path.dotted.clone());
                return match self.program.find_type_name(self.scope, Some(&qualifier), name, Usage::RAW) {
                    Ok(found) => Meaning::Type(self.program.apply_type_name(&found, &[])),
                    Err(_) => {
                        let dotted = qualify(&path.dotted, &name.name);
                        let segments = path.segments.iter().chain([name]).cloned().collect();
                        Meaning::Package(PackagePath { dotted, segments })
                    }
                };
            }
        };
        if ty == Type::ERROR {
            return Meaning::Value(self.broken(span));
        }
        if matches!(target, Meaning::Type(_)) && self.program.is_param(ty) {
            return Meaning::Value(self.static_of_param(ty, name));
        }
        let field = self.find_field(ty, name);
        if !field.is_some_and(|field| self.can_read(field.field, name.span))
            && self.has_bare_method(ty, &name.name)
        {
            return Meaning::Value(self.call_bare(target, name, span));
        }
        Meaning::Value(match (field, target) {
            (Some(field), Meaning::Value(object) | Meaning::Super(object)) => {
                self.read_member(Some(object), field, name, span)
            }
            (Some(field), _) => self.read_member(None, field, name, span),
            (None, target @ Meaning::Type(_)) => {
                match self.program.find_type_name(self.scope, Some(&Qualifier::Type(ty)), name, Usage::RAW) {
                    Ok(found) => return Meaning::Type(self.program.apply_type_name(&found, &[])),
                    Err(_) => self.missing_member(&target, ty, name, None, span),
                }
            }
            (None, target) => self.missing_member(&target, ty, name, None, span),
        })
    }
}
