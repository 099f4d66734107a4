//! Calls and constructors.

use smallvec::smallvec;
use xten_ir::{Callee, Operand, Operands, Ty, Value};
use xten_types::tree::{Call, Expr, FieldRef, New};
use xten_types::{MethodRef, Type};

use crate::builder::{Builder, scalar};
use crate::dispatch::Implementation;
use crate::generated::AnyMethod;
use crate::instances::{Instance, Target};

impl Builder<'_, '_> {
    fn target(&mut self, callee: MethodRef, type_args: &[Type]) -> Target {
        let callee = MethodRef { owner: self.ty(callee.owner), ..callee };
        Target { callee, type_args: type_args.iter().map(|&arg| self.ty(arg)).collect() }
    }

    pub(super) fn call_expr(&mut self, call: &Call, ty: Type) -> Operands {
        let target = self.target(call.callee, &call.type_args);
        let mut values = self.exprs(call.receiver.iter().chain(&call.args)).into_iter();
        let results = match &call.receiver {
            None => self.call_direct(target.clone(), values.flatten().collect()),
            Some(receiver) => {
                let (mut this, receiver) = (values.next().unwrap_or_default(), self.ty(receiver.ty));
                let args = values.flatten().collect();
                let is_struct = self.cx.source.is_struct(receiver);
                if !is_struct {
                    self.check_not_null(scalar(&this));
                }
                if is_struct && receiver != target.callee.owner {
                    self.call_exact(this, receiver, &target, args)
                } else if call.is_virtual && !is_struct {
                    self.call_virtual(this, receiver, &target, args)
                } else if self.cx.source.method(target.callee.method).header.flags.is_abstract {
                    // A method of `Any`, on `super` or on an object of a final class.
                    match self.cx.redeclared_any_method(&target) {
                        Some(method) => self.call_default(this, receiver, method, args),
                        None => self.call_virtual(this, receiver, &target, args),
                    }
                } else {
                    this.extend(args);
                    self.call_direct(target.clone(), this)
                }
            }
        };
        let given = self.cx.signature(&target).result;
        self.coerce(results, given, ty)
    }

    /// The receiver is not null.
    pub fn call_virtual(
        &mut self,
        mut this: Operands,
        receiver: Type,
        target: &Target,
        args: Operands,
    ) -> Operands {
        if self
            .cx
            .declaration(receiver)
            .is_some_and(|class| class.header.flags.is_final && !class.is_interface())
        {
            return self.call_exact(this, receiver, target, args);
        }
        let selector = self.cx.virtual_call(receiver, target);
        let result = self.cx.signature(target).result;
        this.extend(args);
        self.call(Callee::Virtual(selector), this, result)
    }

    /// Calls what implements `target` in the class or struct `receiver`.
    pub fn call_exact(
        &mut self,
        mut this: Operands,
        receiver: Type,
        target: &Target,
        args: Operands,
    ) -> Operands {
        let wanted = self.cx.signature(target).result;
        match self.cx.implementation(receiver, target) {
            Implementation::Declared(own) => {
                let given = self.cx.signature(&own).result;
                this.extend(args);
                let results = self.call_direct(own, this);
                self.coerce(results, given, wanted)
            }
            Implementation::Default(method) => self.call_default(this, receiver, method, args),
            Implementation::Missing => {
                // A type argument breaks a bound that is not proved: the cast that this amounts to fails.
                self.fail_cast(this, receiver, target.callee.owner);
                self.zero(wanted)
            }
        }
    }

    fn call_default(
        &mut self,
        mut this: Operands,
        receiver: Type,
        method: AnyMethod,
        args: Operands,
    ) -> Operands {
        let receiver = if self.cx.source.is_struct(receiver) || self.cx.is_handle(receiver) {
            receiver
        } else {
            Type::ANY
        };
        let function = self.cx.function(Instance::Default { receiver, method });
        this.extend(args);
        self.call(Callee::Direct(function), this, method.result())
    }

    pub fn call_direct(&mut self, target: Target, args: Operands) -> Operands {
        let signature = self.cx.signature(&target);
        if let Some(results) = self.built_in(&target, &signature, &args) {
            return results;
        }
        let function = self.cx.method(target);
        self.call(Callee::Direct(function), args, signature.result)
    }

    /// Calls a method of `x10.xrx.Hooks` that takes and gives references.
    pub fn call_hook(&mut self, name: &str, args: &[Operand]) -> Operand {
        let target = self.cx.hook_method(name, args.len());
        target.map_or(Operand::NULL, |target| scalar(&self.call_direct(target, args.into())))
    }

    pub(super) fn new_expr(&mut self, new: &New) -> Operands {
        let target = self.target(new.constructor, &[]);
        let mut hidden = self.exprs(new.hidden.iter().map(|(_, value)| value).chain(&new.args));
        let args = hidden.split_off(new.hidden.len()).into_iter().flatten().collect();
        let fields = new.hidden.iter().map(|&(field, _)| field);
        self.new_value(target, fields.zip(hidden).collect(), args)
    }

    pub(super) fn new_value(
        &mut self,
        constructor: Target,
        hidden: Vec<(xten_types::FieldId, Operands)>,
        mut args: Operands,
    ) -> Operands {
        let owner = constructor.callee.owner;
        if self.cx.source.is_struct(owner) {
            return self.call_direct(constructor, args);
        }
        let object = if self.cx.is_built_by_value(owner) {
            scalar(&self.call_direct(constructor, args))
        } else {
            let class = self.cx.instantiate(owner);
            let object = self.value(Ty::Ref(class), Value::New(class));
            for (field, values) in hidden {
                let fields = self.cx.fields(FieldRef { field, owner });
                self.store_fields(object, &fields, &values);
            }
            args.insert(0, object);
            self.call_direct(constructor, args);
            object
        };
        self.non_null.extend(object.as_local());
        self.constructed();
        smallvec![object]
    }

    /// `this(…)` or `super(…)`.
    pub(super) fn construct(&mut self, constructor: MethodRef, args: &[Expr]) {
        let target = self.target(constructor, &[]);
        let args: Operands = self.exprs(args).into_iter().flatten().collect();
        if self.cx.is_built_by_value(target.callee.owner) {
            let built = self.call_direct(target, args);
            return self.become_built(built);
        }
        let mut this = self.scope.source.body.this.map(|this| self.read(this)).unwrap_or_default();
        this.extend(args);
        self.call_direct(target, this);
    }
}
