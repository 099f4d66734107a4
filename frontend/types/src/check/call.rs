//! Calls: of methods, of values, and of the constructors of structs.

use xten_source::Span;
use xten_syntax as ast;

use super::Checker;
use super::names::{Found, Meaning};
use super::overload::{Candidate, Choice, Failure};
use crate::declare::APPLY;

use crate::lookup::{Qualifier, TypeName};
use crate::program::MethodSource;
use crate::resolve::Usage;
use crate::tree::*;
use crate::*;

/// A call whose arguments have been checked, and whose callee is still to be found.
pub(super) struct Site {
    pub type_args: Vec<Type>,
    pub args: Vec<Expr>,
    pub span: Span,
    /// Of the callee's name, where the source has one.
    pub name_span: Option<Span>,
    /// The first set of candidates that did not fit.
    pub rejected: Option<(Vec<Candidate>, Failure)>,
}

impl Site {
    pub fn new(args: Vec<Expr>, span: Span) -> Self {
        Self { type_args: Vec::new(), args, span, name_span: None, rejected: None }
    }

    pub fn arg_types(&self) -> Vec<Type> {
        self.args.iter().map(|arg| arg.ty).collect()
    }

    pub fn is_broken(&self) -> bool {
        self.args.iter().any(Expr::is_broken) || self.type_args.contains(&Type::ERROR)
    }

    pub fn has_candidates(&self) -> bool {
        self.rejected.is_some()
    }
}

impl Checker<'_> {
    pub(super) fn site(&mut self, type_args: &[ast::Type], args: &[ast::Expr], span: Span) -> Site {
        let type_args = type_args.iter().map(|ty| self.value_type(ty)).collect();
        Site { type_args, ..Site::new(args.iter().map(|arg| self.value(arg)).collect(), span) }
    }

    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        type_args: &[ast::Type],
        args: &[ast::Expr],
        span: Span,
    ) -> Expr {
        match &callee.kind {
            ast::ExprKind::Name(name) => {
                let site = Site { name_span: Some(name.span), ..self.site(type_args, args, span) };
                self.call_by_name(name, site)
            }
            ast::ExprKind::Field { target, name } => {
                let target = self.receiver(target, name);
                let site = Site { name_span: Some(name.span), ..self.site(type_args, args, span) };
                self.call_member(target, name, site)
            }
            _ => {
                let target = self.meaning(callee);
                let site = self.site(type_args, args, span);
                self.call_member(target, &ast::Ident { name: APPLY.into(), span: callee.span }, site)
            }
        }
    }

    /// `receiver.name(args)`, for code that the checker writes itself.
    pub(super) fn invoke(&mut self, receiver: Expr, name: &str, args: Vec<Expr>, span: Span) -> Expr {
        self.invoke_on(Meaning::Value(receiver), name, args, span)
    }

    pub(super) fn invoke_on(&mut self, target: Meaning, name: &str, args: Vec<Expr>, span: Span) -> Expr {
        self.call_member(target, &ast::Ident { name: name.into(), span }, Site::new(args, span))
    }

    pub(super) fn methods(&mut self, ty: Type, name: &str) -> Vec<Candidate> {
        let mut found = self.program.find_methods(&self.facts, ty, name);
        found.retain(|&callee| !self.is_getter_of_thunk(callee));
        found.into_iter().map(Candidate::of).collect()
    }

    /// Where a property can itself be applied to nothing, `p()` does that, and does not just read it.
    fn is_getter_of_thunk(&mut self, callee: MethodRef) -> bool {
        let MethodSource::Getter(field) = self.program.method_info(callee.method).source else {
            return false;
        };
        let ty = self.program.field_type(field);
        let appliers = self.program.find_methods(&self.facts, ty, APPLY);
        appliers.iter().any(|applier| self.program.param_types(applier.method).is_empty())
    }

    /// Picks among the candidates, those that may be used here first.
    pub(super) fn attempt(&mut self, candidates: Vec<Candidate>, site: &mut Site) -> Option<Choice> {
        if candidates.is_empty() {
            return None;
        }
        let operands = site.arg_types();
        let mut accessible = candidates.clone();
        accessible.retain(|candidate| self.can_call(candidate.callee.method, site.span));
        let failure = match self.choose(&accessible, &site.type_args, &operands) {
            Ok(choice) if site.is_broken() => {
                // Any overload fits a broken argument, but a name has its meaning all the same.
                self.note_callee(&choice, site);
                Failure::NoMatch
            }
            Ok(choice) => return Some(choice),
            Err(failure) => failure,
        };
        site.rejected.get_or_insert((candidates, failure));
        None
    }

    /// Who may call a protected method may call its overrides too.
    pub(super) fn can_call(&mut self, method: MethodId, span: Span) -> bool {
        let is_open = |checker: &mut Self, method| {
            let method = checker.program.method(method);
            checker.program.can_access(checker.class, span, method.owner, method.header.flags.visibility)
        };
        is_open(self, method)
            || self.program.overridden(method).iter().any(|inherited| is_open(self, inherited.method))
    }

    pub(super) fn note_callee(&mut self, choice: &Choice, site: &Site) {
        let method = self.program.method(choice.callee.method);
        if let Some(span) = site.name_span.filter(|_| !method.header.name.starts_with("operator")) {
            self.program.note_use(span, self.program.method_symbol(choice.callee.method));
        }
    }

    fn finish(&mut self, choice: Choice, receiver: Option<Expr>, site: Site) -> Expr {
        self.note_callee(&choice, &site);
        if let (Some(receiver), [other], [Type::ANY]) = (&receiver, &site.args[..], &choice.formals[..])
            && self.program.method(choice.callee.method).header.name == "equals"
        {
            self.warn_of_mismatched_equals(receiver, other, site.name_span.unwrap_or(site.span));
        }
        self.call_choice(choice, receiver, site.args, site.span)
    }

    fn is_static(&self, choice: &Choice) -> bool {
        self.program.method(choice.callee.method).header.flags.is_static
    }

    /// `name(args)`: a method, else a variable or field that can be applied, else a struct.
    pub(super) fn call_by_name(&mut self, name: &ast::Ident, mut site: Site) -> Expr {
        let variable = self.find_name(name);
        if let Some(value) = self.constrained.clone() {
            let mut candidates = self.methods(value.ty, &name.name);
            candidates
                .retain(|candidate| self.program.method(candidate.callee.method).header.flags.is_property);
            if let Some(choice) = self.attempt(candidates, &mut site) {
                return self.finish(choice, Some(value), site);
            }
        }
        for class in self.program.nest(self.class) {
            let ty = self.program.self_type(class);
            let candidates = self.methods(ty, &name.name);
            if let Some(choice) = self.attempt(candidates, &mut site) {
                let is_out_of_reach = !self.is_static(&choice) && !self.has_instance(class);
                if is_out_of_reach && variable.is_some_and(|found| self.can_apply(found, &site)) {
                    break;
                }
                let receiver =
                    (!self.is_static(&choice)).then(|| self.instance(class, &name.name, name.span));
                return self.finish(choice, receiver, site);
            }
        }
        if let Some(found) = variable {
            let ty = self.type_of_found(found);
            let candidates = self.methods(ty, APPLY);
            if let Some(choice) = self.attempt(candidates, &mut site) {
                let value = self.read_found(found, name);
                return self.finish(choice, Some(value), site);
            }
        }
        for class in self.program.nest(self.class) {
            let ty = self.program.self_type(class);
            if site.has_candidates() && self.indexes_inherited_field(ty, name, &site) {
                let object = self.instance(class, &name.name, name.span);
                return self.index_bare(Meaning::Value(object), name, site);
            }
        }
        if !(site.is_broken() && site.has_candidates())
            && let Some(called) = self.call_type(None, name, &mut site)
        {
            return called;
        }
        let value = variable.map(|found| self.read_found(found, name));
        match value {
            Some(value) if value.is_broken() => value,
            Some(value)
                if site.args.is_empty()
                    && let Some(diagnostic) = self.opened_box(&value, site.span) =>
            {
                self.fail(diagnostic)
            }
            Some(value) if !site.has_candidates() => self.not_applicable(&value),
            None if !site.has_candidates() => {
                self.program.report_unknown_name(self.scope, name, "method");
                self.broken(site.span)
            }
            _ => self.reject(site),
        }
    }

    fn can_apply(&mut self, found: Found, site: &Site) -> bool {
        let ty = self.type_of_found(found);
        let candidates = self.methods(ty, APPLY);
        self.choose(&candidates, &site.type_args, &site.arg_types()).is_ok()
    }

    /// `Type(args)`: a struct's constructor, or a static `operator this`.
    fn call_type(
        &mut self,
        qualifier: Option<&Qualifier>,
        name: &ast::Ident,
        site: &mut Site,
    ) -> Option<Expr> {
        let usage = Usage { type_args: site.type_args.len(), ..Usage::RAW };
        let found = match self.program.find_type_name(self.scope, qualifier, name, usage) {
            Ok(found) => found,
            Err(misfit) => misfit.filter(|misfit| misfit.class().is_some())?,
        };
        let ty = self.program.apply_type_name(&found, &site.type_args);
        let mut appliers = self.methods(ty, APPLY);
        appliers.retain(|candidate| self.program.method(candidate.callee.method).header.flags.is_static);
        if let Some(choice) = self.attempt(appliers, site) {
            return Some(self.call_choice(choice, None, std::mem::take(&mut site.args), site.span));
        }
        if self.program.is_struct(ty) {
            let site = std::mem::replace(site, Site::new(Vec::new(), site.span));
            return Some(self.construct(&found, None, Site { rejected: None, ..site }));
        }
        (!site.has_candidates()).then(|| match found {
            _ if ty == Type::ERROR => self.broken(site.span),
            TypeName::Param(..) => {
                self.fail(Fault::Call.at(name.span, "a type parameter cannot be instantiated"))
            }
            _ => {
                let message = format!("`{}` is not a struct, so it takes `new` to make one", name.name);
                self.fail(Fault::Call.at(name.span, message))
            }
        })
    }

    /// `target.name(args)`.
    pub(super) fn call_member(&mut self, target: Meaning, name: &ast::Ident, mut site: Site) -> Expr {
        let ty = match &target {
            Meaning::Package(package) => {
                let qualifier = Qualifier::Package(package.dotted.clone());
                return self.call_type(Some(&qualifier), name, &mut site).unwrap_or_else(|| {
                    match site.has_candidates() {
                        true => self.reject(site),
                        false => self.unknown_in_package(package, Some(name)),
                    }
                });
            }
            Meaning::Value(value) | Meaning::Super(value) => value.ty,
            Meaning::Type(ty) => *ty,
        };
        if ty == Type::ERROR || name.name.is_empty() {
            return self.broken(site.span);
        }
        // IBM's compiler lets a program call a conversion by its internal name.
        match (&target, name.name.as_str(), site.args.len()) {
            (Meaning::Type(_), "operator_as", 1) => return self.cast(site.args.remove(0), ty, site.span),
            (Meaning::Type(_), "implicit_operator_as", 1) if self.methods(ty, &name.name).is_empty() => {
                return Expr { span: site.span, ..self.coerce(site.args.remove(0), ty) };
            }
            _ => {}
        }
        let mut candidates = self.methods(ty, &name.name);
        let is_static =
            |candidate: &Candidate| self.program.method(candidate.callee.method).header.flags.is_static;
        if matches!(target, Meaning::Type(_)) && candidates.iter().any(is_static) {
            candidates.retain(is_static);
        }
        if let Some(choice) = self.attempt(candidates, &mut site) {
            return self.call_on(target, choice, name, site);
        }
        if let Some(field) = self.find_field(ty, name) {
            let field_type = self.program.member_type(field);
            let candidates = self.methods(field_type, APPLY);
            let choice = self.attempt(candidates, &mut site);
            if choice.is_some() || !site.has_candidates() {
                let value = self.member(target, name, name.span);
                return match choice {
                    Some(choice) => self.finish(choice, Some(value), site),
                    None => self.not_applicable(&value),
                };
            }
        }
        if self.indexes_inherited_field(ty, name, &site) {
            return self.index_bare(target, name, site);
        }
        if matches!(target, Meaning::Type(_))
            && let Some(called) = self.call_type(Some(&Qualifier::Type(ty)), name, &mut site)
        {
            return called;
        }
        if let (Meaning::Value(value), APPLY, []) = (&target, name.name.as_str(), &site.args[..])
            && let Some(diagnostic) = self.opened_box(value, site.span)
        {
            return self.fail(diagnostic);
        }
        match site.has_candidates() {
            true => self.reject(site),
            false => self.missing_member(&target, ty, name, Some(&site.args), site.span),
        }
    }

    fn call_on(&mut self, target: Meaning, choice: Choice, name: &ast::Ident, site: Site) -> Expr {
        match (target, self.is_static(&choice)) {
            (Meaning::Value(value), true) => self.finish(choice, None, site).after(vec![value.into_stmt()]),
            (Meaning::Value(value), false) => self.finish(choice, Some(value), site),
            (Meaning::Type(ty), true) if self.program.is_param(ty) => self.static_of_param(ty, name),
            (_, true) => self.finish(choice, None, site),
            (Meaning::Super(value), false) => {
                if self.program.method(choice.callee.method).header.flags.is_abstract
                    && choice.callee.owner != Type::ANY
                    && !(self.program.is_interface(choice.callee.owner)
                        && self
                            .program
                            .overridden(choice.callee.method)
                            .iter()
                            .any(|it| it.owner == Type::ANY))
                {
                    return self.fail(
                        Fault::Call.at(name.span, format!("`{}` is abstract in the superclass", name.name)),
                    );
                }
                let mut call = self.finish(choice, Some(value), site);
                if let ExprKind::Call(call) = &mut call.kind {
                    call.is_virtual = false;
                }
                call
            }
            (_, false) => self.needs_instance(&name.name, name.span),
        }
    }

    /// `operands` are the arguments, and for an instance operator the receiver among them.
    pub(super) fn call_choice(
        &mut self,
        choice: Choice,
        mut receiver: Option<Expr>,
        operands: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let result = self.result_of(&choice);
        let mut args = Vec::new();
        let mut stmts = Vec::new();
        for (index, (operand, &formal)) in operands.into_iter().zip(&choice.formals).enumerate() {
            match choice.receiver {
                Some(own) if own == index && self.conforms(operand.ty, formal) => receiver = Some(operand),
                Some(own) if own == index => receiver = Some(self.coerce(operand, formal)),
                // What is left of the receiver is evaluated before it.
                Some(own) if own > index => {
                    let arg = self.coerce(operand, formal);
                    args.push(self.stable(arg, &mut stmts));
                }
                _ => args.push(self.coerce(operand, formal)),
            }
        }
        self.check_callee(&choice, span);
        let method = self.program.method(choice.callee.method);
        let flags = method.header.flags;
        let is_fixed = flags.is_static
            || flags.is_final
            || flags.visibility == Visibility::Private
            || self.program.class(method.owner).header.flags.is_final;
        // A type argument can meet a bound that is a function type by variance, which takes a conversion.
        let is_function = self.program.function_parts(choice.callee.owner).is_some();
        let receiver = receiver.filter(|_| !flags.is_static).map(|receiver| {
            match is_function && self.program.is_param(receiver.ty) {
                true => self.upcast(receiver, choice.callee.owner),
                false => receiver,
            }
        });
        let call = Call {
            callee: choice.callee,
            type_args: choice.type_args,
            receiver,
            args,
            is_virtual: !is_fixed,
        };
        self.typed(ExprKind::Call(Box::new(call)), result, span).after(stmts)
    }

    /// What a callee asks of the place that calls it.
    pub(super) fn check_callee(&mut self, choice: &Choice, span: Span) {
        if !self.is_thorough {
            return;
        }
        let method = choice.callee.method;
        let substitution = self.program.call_substitution(choice.callee, &choice.type_args);
        let guard = self.program.method_guard(method);
        self.require_guard(&guard, &substitution, Symbol::Method(method), span);
        if let Some((offered, clause)) = self.program.offered_type(method) {
            let offered = self.program.types.substitute(offered, &substitution);
            if !self.code.offers.is_some_and(|taken| self.conforms(offered, taken)) {
                let message =
                    format!("this call offers {}, which nothing here collects", self.with_article(offered));
                let help =
                    "call it inside a collecting `finish` for that type, or from a method that offers it too";
                self.report(
                    Fault::Misplaced.at(span, message).with_related(clause, "declared here").with_help(help),
                );
            }
        }
    }

    /// `target.operator +(args)`, and the statements that a class defines.
    pub(super) fn operator_call(&mut self, call: &ast::OperatorCall, span: Span) -> Expr {
        let name = ast::Ident { name: call.operator.to_string().into(), span: call.operator_span };
        let target = call.target.as_ref().map(|target| self.meaning(target));
        let mut site = self.site(&call.type_args, &call.args, span);
        let is_built_in = |ty: Type| ty.primitive().is_some() || ty == Type::STRING;
        match (target, &call.converts_to) {
            (Some(Meaning::Value(value)), None) if is_built_in(value.ty) => {
                match (call.operator, site.args.len()) {
                    (ast::Operator::Prefix(op), 0) => self.unary(op, value, span),
                    (ast::Operator::Binary(op), 1) => {
                        self.binary(op, value, site.args.remove(0), name.span, span)
                    }
                    _ => self.call_member(Meaning::Value(value), &name, site),
                }
            }
            (Some(Meaning::Type(owner)), None)
                if is_built_in(owner)
                    && let (ast::Operator::Binary(op), 2) = (call.operator, site.args.len()) =>
            {
                let (right, left) = (site.args.remove(1), site.args.remove(0));
                self.binary(op, left, right, name.span, span)
            }
            (Some(Meaning::Type(owner)), Some(_)) if owner.primitive().is_some() && site.args.len() == 1 => {
                self.cast(site.args.remove(0), owner, span)
            }
            (Some(Meaning::Type(owner)), Some(goal)) => {
                let goal = Some(self.value_type(goal));
                let candidates =
                    self.methods(owner, &name.name).into_iter().map(|found| Candidate { goal, ..found });
                match self.attempt(candidates.collect(), &mut site) {
                    Some(choice) => self.finish(choice, None, site),
                    None if site.has_candidates() => self.reject(site),
                    None => self.unknown_member(owner, &name, "method"),
                }
            }
            (Some(target), _) => self.call_member(target, &name, site),
            (None, _) => self.call_by_name(&name, site),
        }
    }
}
