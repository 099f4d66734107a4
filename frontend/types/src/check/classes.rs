//! `new`, and the local and anonymous classes of a body.

use std::sync::Arc;

use xten_source::Span;
use xten_syntax as ast;

use super::Checker;
use super::call::Site;
use super::overload::{Candidate, Choice};
use crate::declare::{CONSTRUCTOR, Surroundings};
use crate::lookup::{Qualifier, TypeName};
use crate::program::MethodSource;
use crate::resolve::Usage;
use crate::scope::Entry;
use crate::tree::*;
use crate::*;

impl Checker<'_> {
    pub(super) fn new_expr(&mut self, new: &ast::New, span: Span) -> Expr {
        let outer = new.outer.as_ref().map(|outer| self.value(outer));
        let mut site = self.site(&new.type_args, &new.args, span);
        site.name_span = Some(new.path.last().span);
        let Some(name) = self.instantiated_name(&new.path, outer.as_ref(), site.type_args.len()) else {
            return self.broken(span);
        };
        match &new.body {
            Some(body) => self.anonymous_class(&name, outer, site, body),
            None => self.construct(&name, outer, site),
        }
    }

    fn instantiated_name(
        &mut self,
        path: &ast::Path,
        outer: Option<&Expr>,
        type_args: usize,
    ) -> Option<TypeName> {
        let qualifier = match outer {
            Some(outer) => Some(Qualifier::Type(outer.ty)),
            None => {
                let segment = |name: &ast::Ident| ast::TypeSegment {
                    name: name.clone(),
                    type_args: Vec::new(),
                    args: Vec::new(),
                    constraint: None,
                };
                let prefix: Vec<_> = path.segments[..path.segments.len() - 1].iter().map(segment).collect();
                self.program.resolve_prefix(self.scope, &prefix)?
            }
        };
        let usage = Usage { type_args, ..Usage::RAW };
        let found = self.program.find_type_name(self.scope, qualifier.as_ref(), path.last(), usage);
        found
            .map_err(|misfit| {
                self.program.report_type_name(self.scope, qualifier.as_ref(), path.last(), usage, misfit)
            })
            .ok()
    }

    /// `new ty(args)`, for code that the checker writes itself.
    pub(super) fn instantiate(&mut self, ty: Type, args: Vec<Expr>, span: Span) -> Expr {
        let Some(class) = self.program.class_id(ty) else { return self.broken(span) };
        self.construct(&TypeName::top_level(class), None, Site::new(args, span))
    }

    /// Picks a constructor of `ty`, or reports why there is none.
    pub(super) fn constructor(
        &mut self,
        ty: Type,
        infers_owner: bool,
        mut site: Site,
    ) -> Option<(Choice, Vec<Expr>)> {
        let constructors = self.program.own_methods(ty, CONSTRUCTOR).into_iter();
        let candidates =
            constructors.map(|callee| Candidate { infers_owner, ..Candidate::of(callee) }).collect();
        let Some(choice) = self.attempt(candidates, &mut site) else {
            self.reject(site);
            return None;
        };
        self.check_callee(&choice, site.span);
        let args = site
            .args
            .into_iter()
            .zip(&choice.formals)
            .map(|(arg, &formal)| self.coerce(arg, formal))
            .collect();
        Some((choice, args))
    }

    /// The type that `new` names, and whether its arguments are still to be inferred.
    fn instantiated_type(&mut self, name: &TypeName, site: &mut Site) -> Option<(Type, bool)> {
        let type_args = std::mem::take(&mut site.type_args);
        let ty = self.program.apply_type_name(name, &type_args);
        let own_params =
            name.class().map_or(type_args.len(), |class| self.program.class(class).own_params().len());
        let message = match self.program.class_id(ty) {
            _ if self.program.types.has_errors(ty) => return None,
            Some(_) if !type_args.is_empty() && type_args.len() != own_params => {
                format!(
                    "`{}` takes {}",
                    self.program.symbol_name(name.symbol()),
                    fault::count(own_params, "type argument")
                )
            }
            Some(_) if ty.primitive().is_none() => return Some((ty, type_args.len() < own_params)),
            _ => format!("`{}` cannot be instantiated", self.name_of(ty)),
        };
        self.report(Fault::Call.at(site.name_span.unwrap_or(site.span), message));
        None
    }

    pub(super) fn construct(&mut self, name: &TypeName, outer: Option<Expr>, mut site: Site) -> Expr {
        let span = site.span;
        let Some((ty, infers)) = self.instantiated_type(name, &mut site) else { return self.broken(span) };
        let Some(class) = self.program.class_of(ty) else { return self.broken(span) };
        let declared = self.program.class(class);
        if declared.is_interface() || declared.header.flags.is_abstract {
            let what = if declared.is_interface() { "an interface" } else { "abstract" };
            let message = format!("`{}` is {what}, so it cannot be instantiated", declared.header.name);
            let diagnostic = Fault::Call.at(site.name_span.unwrap_or(span), message);
            let diagnostic = self.program.older_array(ty, &diagnostic).unwrap_or(diagnostic);
            return self.fail(diagnostic);
        }
        let Some((choice, args)) = self.constructor(ty, infers, site) else { return self.broken(span) };
        let ty = choice.callee.owner;
        self.require_class_guard(ty, span);
        let hidden = self.hidden_values(ty, outer, false, span);
        self.typed(ExprKind::New(Box::new(New { hidden, constructor: choice.callee, args })), ty, span)
    }

    /// The values for the hidden fields of `ty`'s own class. `for_parent` says that `ty` is the
    /// superclass of the object under construction, which cannot be its own enclosing instance.
    pub(super) fn hidden_values(
        &mut self,
        ty: Type,
        outer: Option<Expr>,
        for_parent: bool,
        span: Span,
    ) -> Vec<(FieldId, Expr)> {
        let Some(class) = self.program.class_id(ty) else { return Vec::new() };
        let mut values = Vec::new();
        match (self.program.class_info(class).outer, outer) {
            (Some(field), outer) => {
                let wanted = self.program.member_type(FieldRef { field, owner: ty });
                let value = match outer {
                    Some(outer) => self.non_null(outer),
                    None => self.enclosing_instance(class, wanted, for_parent, span),
                };
                values.push((field, self.coerce(value, wanted)));
            }
            (None, Some(outer)) => self
                .report(Fault::Call.at(outer.span, format!("`{}` is not an inner class", self.name_of(ty)))),
            (None, None) => {}
        }
        if self.program.class_info(class).is_open {
            self.capture_everything(class);
        }
        for (variable, field) in self.program.class_info(class).captures.clone() {
            values.push((field, self.read_variable(variable, span)));
        }
        values
    }

    fn non_null(&mut self, value: Expr) -> Expr {
        if self.program.is_struct(value.ty) || value.is_broken() {
            return value;
        }
        let (mut stmts, span) = (Vec::new(), value.span);
        let value = self.stable(value, &mut stmts);
        let is_set = self.is_null(value.clone()).negated();
        stmts.push(self.throw_unless(is_set, "NullPointerException", Vec::new(), span));
        value.after(stmts)
    }

    /// The innermost instance around this code that can enclose an object of `class`.
    fn enclosing_instance(&mut self, class: ClassId, wanted: Type, for_parent: bool, span: Span) -> Expr {
        let (is_local, home) =
            (self.program.class_info(class).host.is_some(), self.program.class(class).enclosing);
        let name = self.program.class(class).header.name.clone();
        let found = self.program.nest(self.class).into_iter().skip(usize::from(for_parent)).find(|&around| {
            let ty = self.program.self_type(around);
            if is_local { Some(around) == home } else { self.conforms(ty, wanted) }
        });
        match found {
            Some(around) if self.this.is_some() => {
                // In the library, a local class among the arguments of `super(…)` may hold `this`, if not use it.
                let is_before_super = self.is_before_super;
                self.is_before_super &= !is_local;
                let instance = self.instance(around, &name, span);
                self.is_before_super = is_before_super;
                instance
            }
            _ => {
                let message = format!(
                    "`{name}` is an inner class, so it needs an instance of `{}`",
                    self.name_of(wanted)
                );
                self.fail(
                    Fault::Inaccessible
                        .at(span, message)
                        .with_help(format!("declare `{name}` as `static`, or write `outer.new {name}(…)`")),
                )
            }
        }
    }

    /// Settles the captures of a class that is instantiated inside itself, before all its code has been
    /// seen: it takes every `val` that its text mentions, and what the local classes that it mentions take.
    fn capture_everything(&mut self, class: ClassId) {
        let info = self.program.class_info(class);
        let text = info.syntax.as_ref().map_or("", |syntax| self.program.sources.text(syntax.span));
        let is_wanted = |variable: &scope::Variable| {
            Some(variable.body) == info.host
                && !variable.is_var
                && !variable.is_blank
                && text.contains(variable.name.as_str())
        };
        let visible = self.program.scopes.entries(info.scope).flat_map(|entry| match entry {
            Entry::Variable(variable) if is_wanted(self.program.variable(variable)) => vec![variable],
            Entry::LocalClass(other) if text.contains(self.program.class(other).header.name.as_str()) => {
                let captures = self.program.class_info(other).captures.iter().map(|&(variable, _)| variable);
                captures.filter(|&variable| Some(self.program.variable(variable).body) == info.host).collect()
            }
            _ => Vec::new(),
        });
        for variable in visible.collect::<Vec<_>>() {
            self.capture(class, variable);
        }
        self.program.class_info_mut(class).is_open = false;
    }

    fn surroundings(&self) -> Surroundings {
        Surroundings {
            scope: self.scope,
            enclosing: self.class,
            has_outer_instance: self.this.is_some(),
            host: Some(self.id),
        }
    }

    /// Checks all the code of a local class now, which finds what it captures.
    fn complete_class(&mut self, class: ClassId) {
        self.program.class_info_mut(class).is_open = true;
        match self.is_thorough {
            true => self.program.validate_class(class),
            false => self.program.check_bodies(class),
        }
        self.program.class_info_mut(class).is_open = false;
    }

    pub(super) fn local_class(&mut self, syntax: &Arc<ast::Class>) {
        let class = self.program.declare_class(syntax, self.surroundings());
        self.enter(Entry::LocalClass(class));
        self.complete_class(class);
    }

    fn anonymous_class(
        &mut self,
        name: &TypeName,
        outer: Option<Expr>,
        mut site: Site,
        body: &ast::ClassBody,
    ) -> Expr {
        let (span, name_span) = (site.span, site.name_span.unwrap_or(site.span));
        let Some((parent, infers)) = self.instantiated_type(name, &mut site) else {
            return self.broken(span);
        };
        let (supertypes, parent_constructor, mut args) = if self.program.is_interface(parent) {
            if infers {
                return self.fail(
                    Fault::InvalidType
                        .at(name_span, "the type arguments of this interface must be written out"),
                );
            }
            if let Some(arg) = site.args.first() {
                return self
                    .fail(Fault::Call.at(arg.span, "an interface has no constructor to take arguments"));
            }
            (Supertypes { class: None, interfaces: vec![parent] }, None, Vec::new())
        } else {
            let Some((choice, args)) = self.parent_constructor(parent, infers, site) else {
                return self.broken(span);
            };
            (
                Supertypes { class: Some(choice.callee.owner), interfaces: Vec::new() },
                Some(choice.callee),
                args,
            )
        };
        let takes_outer = outer.is_some();
        args.splice(0..0, outer);
        let class = self.program.declare_anonymous_class(body, supertypes, name_span, self.surroundings());
        let method = self.program.add_constructor(
            class,
            MethodSource::AnonymousConstructor { parent: parent_constructor, takes_outer },
        );
        self.program.method_info_mut(method).params = Some(args.iter().map(|arg| arg.ty).collect());
        self.program.note_scope(body.span, self.program.class_info(class).scope);
        self.complete_class(class);
        let owner = self.program.self_type(class);
        let hidden = self.hidden_values(owner, None, false, span);
        self.typed(
            ExprKind::New(Box::new(New { hidden, constructor: MethodRef { method, owner }, args })),
            owner,
            span,
        )
    }

    /// An anonymous class is a subclass, so it may use a protected constructor.
    fn parent_constructor(&mut self, parent: Type, infers: bool, site: Site) -> Option<(Choice, Vec<Expr>)> {
        let constructors = self.program.own_methods(parent, CONSTRUCTOR);
        let is_protected = |callee: &MethodRef| {
            self.program.method(callee.method).header.flags.visibility == Visibility::Protected
        };
        let class = self.class;
        if constructors.iter().any(is_protected) {
            self.class = self.program.class_id(parent);
        }
        let found = self.constructor(parent, infers, site);
        self.class = class;
        found
    }
}

impl Program {
    /// Checks all the code of a class and of its member classes.
    pub(crate) fn check_bodies(&mut self, class: ClassId) {
        let declared = self.class(class).clone();
        let initialisers: Vec<_> = declared
            .fields
            .iter()
            .flat_map(|&field| [self.field(field).initialiser, self.field(field).after_copy])
            .flatten()
            .collect();
        for method in initialisers.into_iter().chain(declared.methods) {
            self.body(method);
        }
        declared.classes.into_iter().for_each(|nested| self.check_bodies(nested));
    }
}
