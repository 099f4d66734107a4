//! The functions that have no source.

use smallvec::smallvec;
use xten_ir::{self as ir, BinaryOp, Intrinsic, Operand, Operands, StmtKind, Ty};
use xten_types::{MethodRef, Type};

use crate::builder::{Builder, scalar};
use crate::dispatch::Implementation;
use crate::instances::Target;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum AnyMethod {
    ToString,
    TypeName,
    HashCode,
    Equals,
}

impl AnyMethod {
    pub fn named(name: &str) -> Option<Self> {
        [Self::ToString, Self::TypeName, Self::HashCode, Self::Equals]
            .into_iter()
            .find(|method| method.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ToString => "toString",
            Self::TypeName => "typeName",
            Self::HashCode => "hashCode",
            Self::Equals => "equals",
        }
    }

    pub fn params(self) -> &'static [Type] {
        if self == Self::Equals { &[Type::ANY] } else { &[] }
    }

    pub fn result(self) -> Type {
        match self {
            Self::ToString | Self::TypeName => Type::STRING,
            Self::HashCode => Type::INT,
            Self::Equals => Type::BOOLEAN,
        }
    }
}

impl Builder<'_, '_> {
    pub fn bridge(&mut self, receiver: Type, target: &Target) {
        let class = self.cx.class(receiver);
        let object = self.object_param("this", class);
        let params = self.cx.signature(target).params;
        let args: Operands = params.into_iter().flat_map(|ty| self.param("", ty)).collect();
        if matches!(self.cx.implementation(receiver, target), Implementation::Missing) {
            self.function.opaque = Some(ir::Opaque::Invalid);
            return;
        }
        let this =
            if self.cx.source.is_struct(receiver) { self.unbox(object, receiver) } else { smallvec![object] };
        let results = self.call_exact(this, receiver, target, args);
        self.push(StmtKind::Return(results));
    }

    pub fn adapter(&mut self, declared: Type, view: &Target) {
        let class = self.cx.class(declared);
        let object = self.object_param("this", class);
        let target = Target::from(MethodRef { owner: declared, ..view.callee });
        let (given, taken) = (self.cx.signature(view), self.cx.signature(&target));
        let mut args = Operands::new();
        for (from, to) in given.params.into_iter().zip(taken.params) {
            let value = self.param("", from);
            args.extend(self.coerce(value, from, to));
        }
        let results = self.call_virtual(smallvec![object], declared, &target, args);
        let results = self.coerce(results, taken.result, given.result);
        self.push(StmtKind::Return(results));
    }

    pub fn default_method(&mut self, receiver: Type, method: AnyMethod) {
        let result = if let Some(result) = self.handle_default(receiver, method) {
            result
        } else if receiver == Type::ANY {
            let this = self.object_param("this", ir::Program::ANY);
            self.object_default(this, method)
        } else {
            let this = self.param("this", receiver);
            self.struct_default(&this, receiver, method)
        };
        self.push(StmtKind::Return(smallvec![result]));
    }

    pub(crate) fn object_default(&mut self, this: Operand, method: AnyMethod) -> Operand {
        match method {
            AnyMethod::ToString => self.call_hook("defaultToString", &[this]),
            AnyMethod::TypeName => self.intrinsic(Intrinsic::TypeName, &[this], Type::STRING),
            AnyMethod::HashCode => self.intrinsic(Intrinsic::IdentityHash, &[this], Type::INT),
            AnyMethod::Equals => {
                let other = self.param("other", Type::ANY);
                self.binary(BinaryOp::Eq, this, scalar(&other))
            }
        }
    }

    fn struct_default(&mut self, this: &[Operand], ty: Type, method: AnyMethod) -> Operand {
        let shape = self.cx.shape(ty);
        match method {
            AnyMethod::TypeName => {
                let name = self.cx.type_name(ty);
                self.text(&name)
            }
            AnyMethod::ToString => {
                let name = self.cx.declaration(ty).map(|class| class.full_name.clone()).unwrap_or_default();
                let mut text = self.text(&format!("struct {name}:"));
                for part in &shape.parts {
                    let label = self.text(&format!(" {}=", self.cx.source.field(part.field).header.name));
                    text = self.concat(text, label);
                    let value = self.string_of(this[part.leaves.clone()].into(), part.ty);
                    text = self.concat(text, value);
                }
                text
            }
            AnyMethod::HashCode => shape.parts.iter().fold(Operand::int(Ty::I32, 1), |hash, part| {
                let scaled = self.binary(BinaryOp::Mul, hash, Operand::int(Ty::I32, 8191));
                let own = self.hash_of(this[part.leaves.clone()].into(), part.ty);
                self.binary(BinaryOp::Add, scaled, own)
            }),
            AnyMethod::Equals => {
                let other = scalar(&self.param("other", Type::ANY));
                let same_type = self.instance_of(other, Type::ANY, ty);
                let differ = |this: &mut Self| this.push(StmtKind::Return(smallvec![Operand::bool(false)]));
                self.branch(same_type, |_| {}, differ);
                let other = self.unbox(other, ty);
                self.equal(this, &other, ty)
            }
        }
    }

    /// Zero for null.
    fn hash_of(&mut self, value: Operands, ty: Type) -> Operand {
        let zero = Operand::int(Ty::I32, 0);
        let Some(target) = self.cx.library_method(Type::ANY, "hashCode", &[], 0) else { return zero };
        if self.cx.source.is_struct(ty) {
            return scalar(&self.call_exact(value, ty, &target, smallvec![]));
        }
        let hash = self.locals("", Type::INT);
        let is_null = self.binary(BinaryOp::Eq, scalar(&value), Operand::NULL);
        let ask = |this: &mut Self| {
            let own = this.call_virtual(value, ty, &target, smallvec![]);
            this.assign(&hash, &own);
        };
        self.branch(is_null, |this| this.assign(&hash, &[zero]), ask);
        hash[0].into()
    }

    pub fn after_copy(&mut self, ty: Type) {
        let class = self.cx.class(ty);
        let object = self.object_param("this", class);
        if self.cx.source.is_struct(ty) {
            let value = self.unbox(object, ty);
            let restored = self.restore_transients(value, ty);
            let fields = self.cx.program.classes[class].fields.clone();
            return self.store_fields(object, &fields, &restored);
        }
        if let Some(element) = self.cx.rail_element(ty) {
            return self.restore_elements(object, ty, element);
        }
        for (field, ty) in self.cx.fields_to_restore(ty) {
            let fields = self.cx.fields(field);
            let value = match self.cx.source.field(field.field).after_copy {
                Some(method) => {
                    self.call_direct(MethodRef { method, owner: field.owner }.into(), smallvec![object])
                }
                None => {
                    let value = self.load_fields(object, &fields);
                    self.restore_transients(value, ty)
                }
            };
            self.store_fields(object, &fields, &value);
        }
    }

    /// The copy of a rail takes every slot, so its transient ones are zeroed here.
    fn restore_elements(&mut self, rail: Operand, ty: Type, element: Type) {
        let length = self.value(Ty::I64, ir::Value::Length(rail));
        let last = self.binary(BinaryOp::Sub, length, Operand::long(1));
        let (label, index) = (self.function.new_label(), self.function.new_local(Ty::I64));
        let body = self.region(|this| {
            let (shape, mut value) =
                (this.cx.shape(element), this.load_element(rail, ty, index.into(), element));
            for (slot, leaf) in value.iter_mut().zip(&shape.leaves).filter(|(_, leaf)| leaf.transient) {
                *slot = leaf.ty.zero().into();
            }
            let value = this.restore_transients(value, element);
            this.store_element(rail, ty, index.into(), &value);
        });
        self.push(StmtKind::For(Box::new(ir::For { label, index, first: Operand::long(0), last, body })));
    }

    /// Runs the `@TransientInitExpr`s of a struct that has just been copied.
    pub fn restore_transients(&mut self, mut value: Operands, ty: Type) -> Operands {
        let shape = self.cx.shape(ty);
        if !shape.has_transients() {
            return value;
        }
        for part in &shape.parts {
            let restored = match self.cx.source.field(part.field).after_copy {
                Some(method) => self.call_direct(MethodRef { method, owner: ty }.into(), value.clone()),
                None => self.restore_transients(value[part.leaves.clone()].into(), part.ty),
            };
            value[part.leaves.clone()].iter_mut().zip(restored).for_each(|(leaf, new)| *leaf = new);
        }
        value
    }
}
