//! Names in expressions: variables, fields, types, packages, and the instances that they imply.

use xten_source::{Name, Span};
use xten_syntax as ast;

use super::Checker;
use super::call::Site;
use crate::declare::qualify;
use crate::lookup::Qualifier;
use crate::query::Receiver;
use crate::resolve::Usage;
use crate::scope::Entry;
use crate::suggest::with_nearest;
use crate::tree::*;
use crate::*;

/// A dotted name that has meant nothing so far.
pub(super) struct PackagePath {
    pub dotted: Name,
    first: ast::Ident,
    last: ast::Ident,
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
            Meaning::Type(ty) => self.fail(
                Fault::Mismatch
                    .at(span, format!("`{}` is a type, but a value is needed here", self.name_of(ty))),
            ),
            Meaning::Super(_) => {
                self.fail(Fault::Mismatch.at(span, "`super` can only be used to reach a member"))
            }
            Meaning::Package(package) => self.unknown_in_package(&package, None),
        }
    }

    /// Reports a path that is no value and no type, followed by the name of a call if there is one.
    pub(super) fn unknown_in_package(&mut self, path: &PackagePath, called: Option<&ast::Ident>) -> Expr {
        let parent = path.dotted.rsplit_once('.').map(|(parent, _)| parent);
        let is_rooted = matches!(path.first.name.as_str(), "x10" | "java");
        match (called, parent) {
            (Some(name), _) if self.program.package_exists(&path.dotted) => self.program.report_unknown_type(
                self.scope,
                Some(&Qualifier::Package(path.dotted.clone())),
                name,
            ),
            (_, Some(parent)) if is_rooted || self.program.package_exists(parent) => self
                .program
                .report_unknown_type(self.scope, Some(&Qualifier::Package(parent.into())), &path.last),
            _ => self.program.report_unknown_name(self.scope, &path.first, "name"),
        }
        self.broken(path.first.span)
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

    /// Whether the type has a property method of this name that can be written without parentheses.
    fn has_bare_method(&mut self, ty: Type, name: &str) -> bool {
        self.methods(ty, name).iter().any(|candidate| {
            let method = candidate.callee.method;
            self.program.method(method).header.flags.is_property
                && self.program.param_types(method).is_empty()
        })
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
            Err(_) => Meaning::Package(PackagePath {
                dotted: name.name.clone(),
                first: name.clone(),
                last: name.clone(),
            }),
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
                        Meaning::Package(PackagePath {
                            dotted,
                            first: path.first.clone(),
                            last: name.clone(),
                        })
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
            (None, Meaning::Type(_)) => {
                match self.program.find_type_name(self.scope, Some(&Qualifier::Type(ty)), name, Usage::RAW) {
                    Ok(found) => return Meaning::Type(self.program.apply_type_name(&found, &[])),
                    Err(_) => self.unknown_member(ty, name, "field"),
                }
            }
            (None, _) => self.unknown_member(ty, name, "field"),
        })
    }

    pub(super) fn static_of_param(&mut self, ty: Type, name: &ast::Ident) -> Expr {
        self.fail(
            Fault::Inaccessible
                .at(name.span, format!("the type parameter `{}` has no static members", self.name_of(ty))),
        )
    }

    pub(super) fn unknown_member(&mut self, ty: Type, name: &ast::Ident, what: &str) -> Expr {
        if self.program.is_incomplete(&self.facts, ty) {
            return self.broken(name.span);
        }
        let (owner, text) = (self.name_of(ty), name.name.as_str());
        let diagnostic = Fault::UnknownName.at(name.span, format!("`{owner}` has no {what} `{text}`"));
        let diagnostic = match self.outdated_member(ty, name, what) {
            Some(outdated) => outdated,
            None if what == "field" && !self.methods(ty, text).is_empty() => {
                diagnostic.with_help(format!("it is a method: call it as `{text}(…)`"))
            }
            None if self.program.is_param(ty) => diagnostic.with_help(format!(
                "bound `{owner}` by a type that has one, with a guard such as `{{{owner} <: …}}`"
            )),
            None => with_nearest(diagnostic, text, self.program.member_names(&self.facts, ty)),
        };
        self.fail(diagnostic)
    }

    /// A member of IBM's library that xten leaves out, or that only older versions had.
    fn outdated_member(
        &mut self,
        ty: Type,
        name: &ast::Ident,
        what: &str,
    ) -> Option<xten_source::Diagnostic> {
        let class = self.program.class(self.program.class_id(ty)?);
        let (replacement, is_safe) = match (class.full_name.as_str(), name.name.as_str(), what) {
            (
                "x10.lang.System",
                "killHere"
                | "killThere"
                | "addPlaces"
                | "addPlacesAndWait"
                | "registerPlaceAddedHandler"
                | "registerPlaceRemovedHandler",
                _,
            ) => {
                return Some(
                    Fault::Unsupported.at(
                        name.span,
                        format!("xten does not support Resilient X10 (`System.{}`)", name.name),
                    ),
                );
            }
            ("x10.xrx.Runtime", ..) => {
                return Some(Fault::Unsupported.at(
                    name.span,
                    format!("xten does not support this part of IBM's runtime (`Runtime.{}`)", name.name),
                ));
            }
            ("x10.lang.Rail", "length", _) => ("size", true),
            ("x10.lang.Rail", "region", "field") => ("range()", false),
            ("x10.lang.Rail", "make", "method") => ("new Rail[T](…)", false),
            ("x10.lang.Place", "MAX_PLACES" | "ALL_PLACES", "field") => ("numPlaces()", true),
            ("x10.lang.Place", "place", "method") => ("Place(id)", false),
            ("x10.lang.Place", "next" | "prev", "method") => {
                (if name.name == "next" { "Place.places().next(p)" } else { "Place.places().prev(p)" }, false)
            }
            ("x10.lang.PlaceGroup", "WORLD", "field") => ("Place.places()", false),
            ("x10.lang.Clock", "next", "method") => ("advance", true),
            _ => return None,
        };
        let message = format!("X10 no longer has `{}.{}`", class.header.name, name.name);
        let diagnostic = Fault::Outdated.at(name.span, message).with_help(format!("use `{replacement}`"));
        let edit = xten_source::Edit { span: name.span, replacement: replacement.into() };
        Some(if is_safe {
            diagnostic.with_fix(format!("Write `{replacement}`"), vec![edit])
        } else {
            diagnostic
        })
    }

    pub(super) fn needs_instance(&mut self, name: &str, span: Span) -> Expr {
        let message = match name {
            "this" | "super" => format!("there is no `{name}` in static code"),
            _ => format!("`{name}` belongs to an instance, and there is none here"),
        };
        self.fail(Fault::Inaccessible.at(span, message))
    }

    /// The instance of an enclosing class, which the member `name` needs.
    pub(super) fn instance(&mut self, class: ClassId, name: &str, span: Span) -> Expr {
        let (Some(this), Some(mut current)) = (self.this, self.class) else {
            return self.needs_instance(name, span);
        };
        if self.is_before_super && current == class && !self.is_dry {
            return self.fail(Fault::Escape.at(
                span,
                format!("`{name}` cannot be used before the constructor that this calls has run"),
            ));
        }
        let mut object = self.local(this, span);
        while current != class {
            let (Some(field), Some(enclosing)) =
                (self.program.class_info(current).outer, self.program.class(current).enclosing)
            else {
                return self.needs_instance(name, span);
            };
            let owner = object.ty;
            (object, current) = (self.read_field(object, FieldRef { field, owner }, span), enclosing);
        }
        object
    }

    /// The class that `Outer.this` names, or the innermost one.
    fn enclosing_class(&mut self, path: Option<&ast::Path>) -> Option<ClassId> {
        let Some(path) = path else { return self.class };
        let name = path.last();
        let found = self
            .program
            .nest(self.class)
            .into_iter()
            .find(|&class| self.program.class(class).header.name == name.name);
        match found {
            Some(class) => self.program.note_use(name.span, Symbol::Class(class)),
            None => self.report(
                Fault::UnknownName.at(path.span, format!("`{}` is not a class around this code", name.name)),
            ),
        }
        found
    }

    pub(super) fn this_value(&mut self, path: Option<&ast::Path>, span: Span) -> Expr {
        match self.enclosing_class(path) {
            Some(class) => self.instance(class, "this", span),
            None if path.is_some() => self.broken(span),
            None => self.needs_instance("this", span),
        }
    }

    fn super_meaning(&mut self, path: Option<&ast::Path>, span: Span) -> Meaning {
        let this = self.this_value(path, span);
        if this.is_broken() || self.program.is_incomplete(&self.facts, this.ty) {
            return Meaning::Value(self.broken(span));
        }
        let parent = self.program.supertypes(this.ty).class.unwrap_or(Type::ANY);
        Meaning::Super(self.upcast(this, parent))
    }

    pub(super) fn read_variable(&mut self, id: VariableId, span: Span) -> Expr {
        let variable = self.program.variable(id).clone();
        if variable.is_var && self.constrained.is_some() {
            let message = format!("a constraint cannot mention the `var` `{}`", variable.name);
            return self
                .fail(Fault::Constraint.at(span, message).with_related(variable.span, "declared here"));
        }
        if variable.body == self.id {
            return self.local(variable.local, span);
        }
        if variable.is_var {
            let message =
                format!("a local class cannot use the `var` `{}` of the code around it", variable.name);
            let diagnostic = Fault::Capture.at(span, message).with_related(variable.span, "declared here");
            return self.fail(diagnostic.with_help("copy it to a `val`, or keep it in a `Cell`"));
        }
        if self.is_dry {
            let local = self.temporary(variable.ty, span);
            return self.local(local, span);
        }
        if let Some(constant) = variable.constant {
            return Expr::constant(constant, variable.ty, span);
        }
        let mut nest = self.program.nest(self.class).into_iter();
        let Some(class) = nest.find(|&class| self.program.class_info(class).host == Some(variable.body))
        else {
            return self.needs_instance(&variable.name, span);
        };
        let Some(field) = self.capture(class, id) else {
            let message = "xten does not support a class that both instantiates itself and captures a `val` declared without a value";
            return self.fail(Fault::Unsupported.at(span, message));
        };
        // The captured variables are in place before any constructor runs.
        let is_before_super = std::mem::take(&mut self.is_before_super);
        let object = self.instance(class, &variable.name, span);
        self.is_before_super = is_before_super;
        let owner = object.ty;
        self.read_field(object, FieldRef { field, owner }, span)
    }

    /// The field in which a local class keeps a variable. `None` if it is too late to add one.
    pub(super) fn capture(&mut self, class: ClassId, id: VariableId) -> Option<FieldId> {
        let info = self.program.class_info(class);
        if let Some(&(_, field)) = info.captures.iter().find(|(captured, _)| *captured == id) {
            return Some(field);
        }
        if !info.is_open {
            return None;
        }
        let variable = self.program.variable(id).clone();
        let field = self.program.add_hidden_field(class, &variable.name, variable.span, variable.ty);
        self.program.class_info_mut(class).captures.push((id, field));
        Some(field)
    }
}
