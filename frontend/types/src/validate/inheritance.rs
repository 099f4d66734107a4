//! What a class owes its supertypes.

use xten_source::Span;
use xten_syntax as ast;

use crate::resolve::clauses;
use crate::*;

impl Program {
    pub(super) fn validate_inheritance(&mut self, class: ClassId) {
        let ty = self.self_type(class);
        let Header { span, flags, .. } = self.class(class).header;
        if let Some(parent) = self.supertypes(ty).class.and_then(|parent| self.class_of(parent))
            && self.class(parent).header.flags.is_final
        {
            let parent = &self.class(parent).header;
            let diagnostic =
                Fault::Inheritance.at(span, format!("`{}` is final, so it cannot be extended", parent.name));
            self.report(diagnostic.with_related(parent.span, "declared here"));
        }
        if !self.class(class).own_params().is_empty()
            && self.ancestors(ty).iter().any(|&ancestor| self.is_named(ancestor, "x10.lang.CheckedThrowable"))
        {
            self.report(Fault::Inheritance.at(span, "an exception cannot have type parameters"));
        }
        for method in self.class(class).methods.clone() {
            for inherited in self.overridden(method) {
                if !self.validate_override(
                    MethodRef { method, owner: ty },
                    inherited,
                    self.method(method).header.span,
                ) {
                    break;
                }
            }
        }
        if !flags.is_abstract && !self.is_incomplete(&[], ty) {
            self.require_implementations(class, ty);
        } else {
            self.require_agreement(ty, span);
        }
    }

    /// No class could define two abstract methods that differ only in results of unrelated types.
    fn require_agreement(&mut self, ty: Type, span: Span) {
        let mut seen: Vec<(MethodRef, Type)> = Vec::new();
        for &owner in &self.ancestors(ty)[1..] {
            let methods =
                self.class_of(owner).map(|ancestor| self.class(ancestor).methods.clone()).unwrap_or_default();
            for method in methods {
                if !self.method(method).header.flags.is_abstract
                    || !self.method(method).type_params.is_empty()
                {
                    continue;
                }
                let (callee, declared, substitution) =
                    (MethodRef { method, owner }, self.return_type(method), self.substitution_of(owner));
                let result = self.types.substitute(declared, &substitution);
                let clash = seen.iter().find(|&&(other, other_result)| {
                    self.method(other.method).header.name == self.method(method).header.name
                        && self.have_same_params(other, callee)
                        && !self.may_overlap(&[], result, other_result)
                });
                if let Some(&(other, _)) = clash {
                    let message = format!(
                        "`{}` and `{}` disagree on the result of `{}`",
                        self.type_name(other.owner),
                        self.type_name(owner),
                        self.signature_text(callee)
                    );
                    return self.report(Fault::Inheritance.at(span, message));
                }
                seen.push((callee, result));
            }
        }
    }

    fn require_implementations(&mut self, class: ClassId, ty: Type) {
        let span = self.class(class).header.span;
        let mut missing = Vec::new();
        for &owner in self.ancestors(ty)[1..].iter().filter(|&&owner| owner != Type::ANY) {
            let methods =
                self.class_of(owner).map(|ancestor| self.class(ancestor).methods.clone()).unwrap_or_default();
            for method in methods {
                let required = MethodRef { method, owner };
                if !self.method(method).header.flags.is_abstract
                    || self.param_types(method).contains(&Type::ERROR)
                {
                    continue;
                }
                match self
                    .implementation(ty, required)
                    .filter(|found| !self.method(found.method).header.flags.is_abstract)
                {
                    Some(found) if !self.is_subtype(found.owner, owner) => {
                        _ = self.validate_override(found, required, span)
                    }
                    Some(_) => {}
                    // Every class has a default for the methods of `Any`.
                    None if self.overridden(method).iter().any(|other| other.owner == Type::ANY) => {}
                    None if self.has_broken_namesake(class, method) => {}
                    None => missing.push(required),
                }
            }
        }
        let Some(&first) = missing.first() else { return };
        let name = match self.class(class).header.name.as_str() {
            "" => "this anonymous class".to_owned(),
            name => format!("`{name}`"),
        };
        let message = format!(
            "{name} does not define `{}`, which `{}` requires",
            self.signature_text(first),
            self.type_name(first.owner)
        );
        let mut diagnostic = Fault::Inheritance.at(span, message);
        if self.method(first.method).header.name == declare::APPLY {
            diagnostic = self.with_older_apply(diagnostic, class);
        }
        for &other in &missing[1..] {
            diagnostic = diagnostic.with_note(format!("it also lacks `{}`", self.signature_text(other)));
        }
        for other in self.methods_named(class, &self.method(first.method).header.name) {
            diagnostic =
                diagnostic.with_related(self.method(other).header.span, "this one has other parameters");
        }
        self.report(diagnostic);
    }

    fn has_broken_namesake(&mut self, class: ClassId, method: MethodId) -> bool {
        let namesakes = self.methods_named(class, &self.method(method).header.name);
        namesakes.into_iter().any(|other| self.param_types(other).iter().any(|&ty| self.types.has_errors(ty)))
    }

    /// Says whether `method` can stand for `inherited`.
    fn validate_override(&mut self, method: MethodRef, inherited: MethodRef, span: Span) -> bool {
        let Some(problem) = self.override_problem(method, inherited) else { return true };
        let (signature, owner) = (
            self.signature_text(method),
            self.class(self.method(inherited.method).owner).header.name.clone(),
        );
        let mut diagnostic = Fault::Inheritance
            .at(span, format!("`{signature}` cannot override the method of `{owner}`: {problem}"));
        if let Some(other) = self.definition(Symbol::Method(inherited.method)) {
            diagnostic = diagnostic.with_related(other, "the inherited method");
        }
        let diagnostic = self.with_int_result_stated(diagnostic, method.method, inherited);
        self.report(diagnostic);
        false
    }

    /// A clause that compares a parameter with a literal, if the guard has more of those than the inherited one has clauses.
    fn stronger_clause(&self, method: MethodId, inherited: MethodId) -> Option<&str> {
        let (new, old) = (self.method_syntax(method)?, self.method_syntax(inherited)?);
        let names = self.param_names(method);
        let mut on_params = clauses(new.guard.as_ref()?).into_iter().filter(|clause| match &clause.kind {
            ast::ExprKind::Binary { left, right, .. } => {
                matches!((&left.kind, &right.kind), (ast::ExprKind::Name(name), ast::ExprKind::Literal(_)) if names.contains(&name.name))
            }
            _ => false,
        });
        let has_constrained_params = old
            .params
            .iter()
            .filter_map(|param| param.ty.as_ref())
            .any(|declared| check::may_constrain(&declared.ty));
        let inherited_clauses = old.guard.as_ref().map(clauses).unwrap_or_default();
        // An equality can imply any number of clauses.
        let has_equality = inherited_clauses
            .iter()
            .any(|clause| !matches!(clause.kind, ast::ExprKind::Binary { op: ast::BinaryOp::Ne, .. }));
        let extra =
            on_params.nth(inherited_clauses.len()).filter(|_| !has_constrained_params && !has_equality)?;
        Some(self.sources.text(extra.span))
    }

    fn override_problem(&mut self, method: MethodRef, inherited: MethodRef) -> Option<String> {
        let (new, old) =
            (self.method(method.method).header.flags, self.method(inherited.method).header.flags);
        if new.is_static != old.is_static {
            return Some(format!("that one is {}static", if old.is_static { "" } else { "not " }));
        }
        if new.is_static {
            return None;
        }
        if old.is_final || self.is_getter(inherited.method) {
            return Some("that one is final".into());
        }
        if old.is_property
            && !new.is_property
            && !self.sources.is_library(self.method(inherited.method).header.span)
        {
            return Some("it must be a `property` too".into());
        }
        let is_detached =
            |callee: MethodRef| self.method(callee.method).header.annotation("NoThisAccess").is_some();
        if is_detached(inherited) && !is_detached(method) {
            return Some("it must be `@NoThisAccess` too".into());
        }
        if let Some(clause) = self.stronger_clause(method.method, inherited.method) {
            return Some(format!("its guard `{clause}` asks for more"));
        }
        // IBM's compiler does not hold a class to `Any`, and programs rely on that.
        if new.visibility < old.visibility
            && (inherited.owner != Type::ANY || new.visibility == Visibility::Private)
        {
            let needed = match old.visibility {
                Visibility::Public => "`public`",
                Visibility::Protected => "`protected` or `public`",
                _ => "visible in its package",
            };
            return Some(format!("it must be {needed}"));
        }
        let (own, aligned) = (self.substitution_of(method.owner), self.aligned(inherited, method.method));
        let mut facts = self.facts(self.class_info(self.method(method.method).owner).scope);
        facts.extend(
            self.method_guard(inherited.method).iter().map(|&test| self.substitute_test(test, &aligned)),
        );
        for &test in self.method_guard(method.method).iter() {
            let test = self.substitute_test(test, &own);
            if !self.holds(&facts, test) {
                return Some(format!("its guard `{}` asks for more", self.test_text(test)));
            }
        }
        let (result, wanted) = (self.return_type(method.method), self.return_type(inherited.method));
        let (result, wanted) = (self.types.substitute(result, &own), self.types.substitute(wanted, &aligned));
        if !self.conforms(&facts, result, wanted) && !self.is_incomplete(&facts, result) {
            return Some(format!(
                "it returns `{}`, and must return `{}`",
                self.type_name(result),
                self.type_name(wanted)
            ));
        }
        None
    }
}
