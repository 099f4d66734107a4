//! The code that no call names: the hooks, and what a deep copy runs. A program gets each only if
//! one of its operations can need it.

use xten_ir::{self as ir, Callee, Check, Copying, Hook, StmtKind};
use xten_types::tree::FieldRef;
use xten_types::{MethodRef, Type};

use crate::Lowering;
use crate::instances::{Instance, Target};

#[derive(Default)]
pub(crate) struct Copies {
    /// Whether the program copies objects at all.
    happen: bool,
    /// The instantiated classes whose way of being copied has not been looked up.
    pub unprepared: Vec<ir::ClassId>,
}

impl Lowering<'_> {
    pub(crate) fn hook_method(&mut self, name: &str, arity: usize) -> Option<Target> {
        let hooks = self.library_type("x10.xrx", "Hooks", &[]);
        self.library_method(hooks, name, &[], arity)
    }

    pub(crate) fn need(&mut self, hook: Hook) {
        if self.program.hooks.contains_key(&hook) {
            return;
        }
        let arity = match hook {
            Hook::NullPointer | Hook::DivisionByZero | Hook::NewSerializer | Hook::NewDeserializer => 0,
            Hook::OutOfBounds => 2,
            _ => 1,
        };
        let Some(target) = self.hook_method(hook.method_name(), arity) else { return };
        if hook == Hook::MultipleExceptions {
            // The runtime makes the rail.
            let causes = self.signature(&target).params[0];
            self.instantiate(causes);
        }
        let function = self.method(target);
        self.program.hooks.insert(hook, function);
    }

    pub(crate) fn note_needs(&mut self, stmt: &StmtKind) {
        match stmt {
            StmtKind::Check(Check::NotNull(_)) => self.need(Hook::NullPointer),
            StmtKind::Check(Check::InBounds { .. }) => self.need(Hook::OutOfBounds),
            StmtKind::Check(Check::NonZero(_)) => self.need(Hook::DivisionByZero),
            StmtKind::Atomic { .. } | StmtKind::When { .. } => self.need(Hook::IllegalOperation),
            StmtKind::Finish(_) => self.need(Hook::MultipleExceptions),
            StmtKind::Async(region) if !region.clocks.is_empty() => self.need(Hook::ClockUse),
            StmtKind::At(_) => {
                self.need(Hook::BadPlace);
                self.copies.happen = true;
            }
            StmtKind::Call { callee: Callee::Static(_), .. } => self.need(Hook::InitialiserFailed),
            StmtKind::Call { callee, .. } => {
                if let Some(effects) = callee.effects() {
                    effects.throws.iter().for_each(|&hook| self.need(hook));
                    self.copies.happen |= effects.copies_objects();
                }
            }
            _ => {}
        }
    }

    /// Settles how one class is copied; false if there is none left.
    pub(crate) fn prepare_next_copy(&mut self) -> bool {
        let wanted = self.copies.happen && self.fault.is_none();
        let Some(class) = wanted.then(|| self.copies.unprepared.pop()).flatten() else { return false };
        if let Some(ty) = self.type_of_class(class) {
            self.program.classes[class].copying = self.copying(ty, class);
        }
        true
    }

    fn ancestor_named(&self, class: ir::ClassId, name: &str) -> Option<Type> {
        let classes = &self.program.classes;
        let found =
            classes[class].ancestors.iter().find(|&&ancestor| classes[ancestor].declared_name == name)?;
        self.type_of_class(*found)
    }

    fn copying(&mut self, ty: Type, class: ir::ClassId) -> Copying {
        let custom = self.ancestor_named(class, "x10.io.CustomSerialization");
        let custom = custom
            .filter(|_| !self.is_built_by_value(ty))
            .map(|interface| self.custom_copying(ty, interface));
        if self.ancestor_named(class, "x10.io.Unserializable").is_some() || custom == Some(None) {
            self.need(Hook::NotSerializable);
            self.need(Hook::SerializationFailed);
            return Copying::Refused;
        }
        custom.flatten().unwrap_or_else(|| {
            let elements = self.rail_element(ty).is_some_and(|element| self.shape(element).has_transients());
            let wanted = elements || !self.fields_to_restore(ty).is_empty();
            let after = wanted.then(|| self.function(Instance::AfterCopy(ty)));
            if wanted {
                self.need(Hook::SerializationFailed);
            }
            Copying::Fields { after }
        })
    }

    /// None if the class lacks the constructor that reads it back.
    fn custom_copying(&mut self, ty: Type, interface: Type) -> Option<Copying> {
        let deserializer = self.library_type("x10.io", "Deserializer", &[]);
        let class = self.source.class_of(ty)?;
        let constructors = self.source.methods_named(class, "this");
        let method =
            constructors.into_iter().find(|&method| *self.source.param_types(method) == [deserializer])?;
        let serialize = self.library_method(interface, "serialize", &[], 1)?;
        for hook in [Hook::NewSerializer, Hook::NewDeserializer, Hook::SerializationFailed] {
            self.need(hook);
        }
        let write = self.virtual_target(ty, &serialize);
        Some(Copying::Custom { write, read: self.method(MethodRef { method, owner: ty }.into()) })
    }

    /// The fields that a copy must set anew, inherited ones first: those with a `@TransientInitExpr`, and
    /// those that hold a struct which may have one.
    pub(crate) fn fields_to_restore(&mut self, ty: Type) -> Vec<(FieldRef, Type)> {
        let mut found = Vec::new();
        for &owner in self.source.ancestors(ty).iter().rev() {
            for (field, member) in self.members(owner) {
                let holds_one = self.shape(member.ty).has_transients() && !member.transient;
                if self.source.field(field).after_copy.is_some() || holds_one {
                    found.push((FieldRef { field, owner }, member.ty));
                }
            }
        }
        found
    }
}
