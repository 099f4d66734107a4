//! The fields and methods of a type, who may use them, and which method overrides which.

use xten_source::Span;

use crate::scope::Scope;
use crate::tree::{FieldRef, TypeTest};
use crate::*;

impl Program {
    /// The fields of this name, nearest first.
    pub(crate) fn find_fields(&mut self, facts: &[TypeTest], ty: Type, name: &str) -> Vec<FieldRef> {
        let ancestors = self.known_ancestors(facts, ty);
        let own_field = |&owner: &Type| {
            let class = self.class_of(owner)?;
            Some(FieldRef { field: self.field_named(class, name)?, owner })
        };
        ancestors.iter().filter_map(own_field).collect()
    }

    /// The type of a field in one instantiation of its class.
    pub fn member_type(&mut self, field: FieldRef) -> Type {
        let (declared, substitution) = (self.field_type(field.field), self.substitution_of(field.owner));
        self.types.substitute(declared, &substitution)
    }

    /// The methods of this name that the class of `owner` itself declares.
    pub(crate) fn own_methods(&mut self, owner: Type, name: &str) -> Vec<MethodRef> {
        let Some(class) = self.class_of(owner) else { return Vec::new() };
        let methods = self.methods_named(class, name);
        let as_member = |method| match self.method(method).header.flags.is_static {
            true => MethodRef { method, owner: self.static_type(class) },
            false => MethodRef { method, owner },
        };
        methods.into_iter().map(as_member).collect()
    }

    /// The methods of this name, apart from those that are overridden or hidden.
    pub(crate) fn find_methods(&mut self, facts: &[TypeTest], ty: Type, name: &str) -> Vec<MethodRef> {
        let mut found: Vec<MethodRef> = Vec::new();
        for &owner in self.known_ancestors(facts, ty).iter() {
            let nearer = found.len();
            for method in self.own_methods(owner, name) {
                match (0..nearer).find(|&index| self.have_same_params(found[index], method)) {
                    None => found.push(method),
                    Some(index) => {
                        let earlier = found[index].owner;
                        if self.is_interface(earlier) && self.is_subtype(owner, earlier) {
                            found[index] = method;
                        }
                    }
                }
            }
        }
        found
    }

    /// From the parameters of a method and its class to their arguments.
    pub fn call_substitution(&self, callee: MethodRef, type_args: &[Type]) -> Substitution {
        let mut substitution = self.substitution_of(callee.owner);
        substitution.bind(&self.method(callee.method).type_params, type_args);
        substitution
    }

    /// Puts the signature of `other` in terms of the type parameters of `method`.
    pub(crate) fn aligned(&mut self, other: MethodRef, method: MethodId) -> Substitution {
        let params = self.method(method).type_params.clone();
        let args: Vec<_> = params.into_iter().map(|param| self.types.param(param)).collect();
        self.call_substitution(other, &args)
    }

    pub(crate) fn have_same_params(&mut self, a: MethodRef, b: MethodRef) -> bool {
        let (left, right) = (self.param_types(a.method), self.param_types(b.method));
        if left.len() != right.len()
            || self.method(a.method).type_params.len() != self.method(b.method).type_params.len()
        {
            return false;
        }
        let (for_left, for_right) = (self.substitution_of(a.owner), self.aligned(b, a.method));
        self.types.substitute_all(&left, &for_left) == self.types.substitute_all(&right, &for_right)
    }

    pub(crate) fn is_getter(&self, method: MethodId) -> bool {
        matches!(self.method_info(method).source, program::MethodSource::Getter(_))
    }

    /// The inherited methods that a method overrides or hides, nearest first.
    pub(crate) fn overridden(&mut self, method: MethodId) -> Vec<MethodRef> {
        let declared = self.method(method);
        if declared.kind != MethodKind::Method {
            return Vec::new();
        }
        let name = declared.header.name.clone();
        let this = MethodRef { method, owner: self.self_type(declared.owner) };
        let mut found = Vec::new();
        for &ancestor in &self.ancestors(this.owner)[1..] {
            for other in self.own_methods(ancestor, &name) {
                let flags = self.method(other.method).header.flags;
                // The getter of a property is there only to stand for abstract methods.
                let is_apart = flags.visibility == Visibility::Private
                    || (self.is_getter(method) && !flags.is_abstract)
                    || (self.is_getter(other.method) && self.overridden(other.method).is_empty());
                if !is_apart && self.have_same_params(this, other) {
                    found.push(other);
                }
            }
        }
        found
    }

    pub(crate) fn overridden_result(&mut self, method: MethodId) -> Option<Type> {
        if self.method(method).header.flags.is_static {
            return None;
        }
        let other = *self.overridden(method).first()?;
        let (result, substitution) = (self.return_type(other.method), self.aligned(other, method));
        Some(self.types.substitute(result, &substitution))
    }

    /// What a virtual call of `callee` runs on an object whose exact type is `receiver`. It may return a
    /// subtype of what `callee` does. `None` for a method of `Any` that nothing overrides.
    pub fn implementation(&mut self, receiver: Type, callee: MethodRef) -> Option<MethodRef> {
        let name = self.method(callee.method).header.name.clone();
        let through_interface = self.is_interface(callee.owner);
        for &owner in self.ancestors(receiver).iter() {
            if owner == callee.owner || self.is_interface(owner) {
                return (owner == callee.owner && !through_interface).then_some(callee);
            }
            let mut candidates = self.own_methods(owner, &name);
            candidates.retain(|&candidate| {
                let flags = self.method(candidate.method).header.flags;
                !flags.is_static && self.have_same_params(candidate, callee)
            });
            // Type arguments can make two signatures equal that are declared to differ.
            let declared = candidates.iter().find(|candidate| {
                self.overridden(candidate.method).iter().any(|other| other.method == callee.method)
            });
            // A class can meet an interface with a method that it inherits.
            if let Some(&found) = declared.or(candidates.first().filter(|_| through_interface)) {
                return Some(found);
            }
        }
        None
    }

    /// Whether code in `from`, at `span`, may use a member of `owner`. The library may use anything.
    pub(crate) fn can_access(
        &mut self,
        from: Option<ClassId>,
        span: Span,
        owner: ClassId,
        visibility: Visibility,
    ) -> bool {
        if visibility == Visibility::Public || self.sources.is_library(span) {
            return true;
        }
        let nest = self.nest(from);
        let same_package = self.files[&span.file].package == self.class_info(owner).package;
        match visibility {
            Visibility::Private => nest.last() == self.nest(Some(owner)).last(),
            Visibility::Protected if !same_package => nest.into_iter().any(|class| {
                let ty = self.self_type(class);
                self.ancestors(ty).iter().any(|&ancestor| self.class_id(ancestor) == Some(owner))
            }),
            _ => same_package,
        }
    }

    pub(crate) fn check_class_access(&mut self, scope: Scope, class: ClassId, span: Span) {
        let declared = self.class(class);
        let (visibility, owner) = (declared.header.flags.visibility, declared.enclosing.unwrap_or(class));
        // The supertypes that would grant access may not be known yet.
        let is_decidable = self.open_headers == 0 || visibility != Visibility::Protected;
        if is_decidable && !self.can_access(self.innermost_class(scope), span, owner, visibility) {
            let diagnostic = self.access_error(&self.class(class).header, owner, span);
            self.report(diagnostic);
        }
    }

    pub(crate) fn access_error(
        &self,
        member: &Header,
        owner: ClassId,
        span: Span,
    ) -> xten_source::Diagnostic {
        let class = &self.class(owner).header.name;
        let name = if member.name == declare::CONSTRUCTOR {
            "this constructor".into()
        } else {
            format!("`{}`", member.name)
        };
        let message = match member.flags.visibility {
            Visibility::Private => format!("{name} is private to `{class}`"),
            Visibility::Protected => format!("{name} is protected in `{class}`"),
            _ => format!("{name} is not public, and is in another package"),
        };
        Fault::Inaccessible.at(span, message).with_related(member.span, "declared here")
    }
}
