//! Rapid type analysis: pairs each virtual call with each instantiated class that can receive it.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{self as ir, ClassId, FuncId, SelectorId, Ty};
use xten_source::Span;
use xten_types::Type;

use crate::Lowering;
use crate::generated::AnyMethod;
use crate::instances::{Instance, Target};

#[derive(Default)]
pub(crate) struct Dispatch {
    selectors: FxHashMap<Target, SelectorId>,
    targets: ir::PrimaryMap<SelectorId, (Target, Span)>,
    /// Each selector with the static class of a receiver that it is called on.
    calls: FxHashSet<(ClassId, SelectorId)>,
    called_on: FxHashMap<ClassId, Vec<SelectorId>>,
    /// The instantiated classes at or below each class.
    below: FxHashMap<ClassId, Vec<ClassId>>,
    closure_bodies: FxHashMap<ClassId, FuncId>,
    unbound: Vec<(ClassId, SelectorId)>,
}

/// What a call runs on a receiver whose exact type is known.
pub(crate) enum Implementation {
    Declared(Target),
    Default(AnyMethod),
    /// The class lacks the method, which the checker has reported.
    Missing,
}

impl Lowering<'_> {
    /// Notes that objects of exactly this type exist; for a struct, boxes.
    pub(crate) fn instantiate(&mut self, ty: Type) -> ClassId {
        let class = self.laid_out(ty);
        self.instantiate_class(class);
        class
    }

    pub(crate) fn instantiate_closure(&mut self, class: ClassId, body: FuncId) {
        self.dispatch.closure_bodies.insert(class, body);
        self.instantiate_class(class);
    }

    fn instantiate_class(&mut self, id: ClassId) {
        let class = &mut self.program.classes[id];
        if std::mem::replace(&mut class.instantiated, true) {
            return;
        }
        self.copies.unprepared.push(id);
        for above in [id, ir::Program::ANY].into_iter().chain(class.ancestors.clone()) {
            self.place_below(id, above);
        }
        self.add_views(id);
    }

    /// Lets an instantiated class receive the calls that are made on `above`.
    pub(crate) fn place_below(&mut self, class: ClassId, above: ClassId) {
        let dispatch = &mut self.dispatch;
        dispatch.below.entry(above).or_default().push(class);
        let selectors = dispatch.called_on.get(&above).into_iter().flatten();
        dispatch.unbound.extend(selectors.map(|&selector| (class, selector)));
    }

    /// The selector for a virtual call of `target` on a receiver of the static type `receiver`.
    pub(crate) fn virtual_call(&mut self, receiver: Type, target: &Target) -> SelectorId {
        let selector = self.selector(target);
        let receiver = if self.declaration(receiver).is_some() { receiver } else { target.callee.owner };
        if self.program.is_library {
            self.admit_from_outside(receiver);
        }
        let class = self.class(receiver);
        let dispatch = &mut self.dispatch;
        if dispatch.calls.insert((class, selector)) {
            dispatch.called_on.entry(class).or_default().push(selector);
            let receivers = dispatch.below.get(&class).into_iter().flatten();
            dispatch.unbound.extend(receivers.map(|&receiver| (receiver, selector)));
        }
        selector
    }

    fn selector(&mut self, target: &Target) -> SelectorId {
        if let Some(&selector) = self.dispatch.selectors.get(target) {
            return selector;
        }
        let signature = self.signature(target);
        let mut params = vec![Ty::Ref(self.class(target.callee.owner))];
        for &param in &signature.params {
            params.extend(self.shape(param).types());
        }
        let (owner, type_args) = (self.type_name(target.callee.owner), self.type_list(&target.type_args));
        let name =
            format!("{owner}.{}{type_args}", self.source.method(target.callee.method).header.name).into();
        let results = self.shape(signature.result).types().collect();
        let selector = self.program.selectors.push(ir::Selector { name, params, results });
        self.dispatch.targets.push((target.clone(), self.cause));
        self.dispatch.selectors.insert(target.clone(), selector);
        selector
    }

    /// The method of `Any` that `target` is, if it is one.
    pub(crate) fn any_method(&self, target: &Target) -> Option<AnyMethod> {
        let name = &self.source.method(target.callee.method).header.name;
        (target.callee.owner == Type::ANY).then(|| AnyMethod::named(name)).flatten()
    }

    pub(crate) fn implementation(&mut self, receiver: Type, target: &Target) -> Implementation {
        let found = self.source.implementation(receiver, target.callee);
        let concrete = found.filter(|callee| !self.source.method(callee.method).header.flags.is_abstract);
        if let Some(callee) = concrete {
            return Implementation::Declared(Target { callee, type_args: target.type_args.clone() });
        }
        self.redeclared_any_method(target).map_or(Implementation::Missing, Implementation::Default)
    }

    /// An interface may declare a method of `Any` again, and a class that implements it still need not.
    pub(crate) fn redeclared_any_method(&mut self, target: &Target) -> Option<AnyMethod> {
        let method = AnyMethod::named(&self.source.method(target.callee.method).header.name)?;
        let signature = self.signature(target);
        (signature.params == method.params() && signature.result == method.result()).then_some(method)
    }

    /// The function, with the selector's own signature, that a virtual call runs on the type.
    pub(crate) fn virtual_target(&mut self, receiver: Type, target: &Target) -> FuncId {
        if !self.source.is_struct(receiver) && !self.is_handle(receiver) {
            match self.implementation(receiver, target) {
                Implementation::Default(method) => {
                    return self.function(Instance::Default { receiver: Type::ANY, method });
                }
                Implementation::Declared(own) => {
                    let (given, wanted) = (self.signature(&own).result, self.signature(target).result);
                    if given == wanted
                        || !self.source.is_struct(given) && self.source.is_subtype(given, wanted)
                    {
                        return self.method(own);
                    }
                }
                Implementation::Missing => {}
            }
        }
        self.function(Instance::Bridge { receiver, target: target.clone() })
    }

    /// Finds the target of one selector in one class; false if there is none left to find.
    pub(crate) fn bind_next(&mut self) -> bool {
        let Some((class, selector)) = self.dispatch.unbound.pop() else { return false };
        if self.fault.is_some() || self.program.classes[class].methods.contains_key(&selector) {
            return true;
        }
        let (target, cause) = self.dispatch.targets[selector].clone();
        self.cause = cause;
        let function = match (self.type_of_class(class), self.any_method(&target)) {
            _ if let Some(adapter) = self.adapter(class, &target) => adapter,
            (Some(receiver), _) => self.virtual_target(receiver, &target),
            (None, Some(method)) => self.function(Instance::Default { receiver: Type::ANY, method }),
            (None, None) => self.dispatch.closure_bodies[&class],
        };
        self.program.classes[class].methods.insert(selector, function);
        true
    }
}
