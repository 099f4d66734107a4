//! The native methods of the library: services, operations of the IR, and plain statements.

use smallvec::smallvec;
use xten_ir::{BinaryOp, Callee, Check, Intrinsic, Operand, Operands, StmtKind, SyncOp, Ty, UnaryOp, Value};
use xten_types::Type;

use crate::builder::{Builder, scalar};
use crate::instances::{Signature, Target};

impl Builder<'_, '_> {
    /// Emits the call if `target` is one of these.
    pub(super) fn built_in(
        &mut self,
        target: &Target,
        signature: &Signature,
        args: &[Operand],
    ) -> Option<Operands> {
        let header = &self.cx.source.method(target.callee.method).header;
        if !header.flags.is_native || !self.cx.source.sources.is_library(header.span) {
            return None;
        }
        let argument = |annotation| header.annotation(annotation)?.args.first();
        let callee = if let Some(name) = argument("Service") {
            Callee::Service { name: name.into(), pure: header.annotation("Pure").is_some() }
        } else {
            let name = argument("Intrinsic")?.clone();
            let operation = Intrinsic::from_name(&name).map(Callee::Intrinsic);
            match operation.or_else(|| SyncOp::from_name(&name).map(Callee::Sync)) {
                Some(callee) => callee,
                None => return self.plain_statements(&name, target, signature, args),
            }
        };
        if matches!(callee, Callee::Intrinsic(_) | Callee::Sync(_)) {
            // Their code depends on the slots of a rail or the first field of an object.
            for &param in &signature.params {
                if !self.cx.source.is_struct(param) {
                    self.cx.laid_out(param);
                }
            }
        }
        Some(self.call(callee, args.into(), signature.result))
    }

    fn plain_statements(
        &mut self,
        name: &str,
        target: &Target,
        signature: &Signature,
        args: &[Operand],
    ) -> Option<Operands> {
        let result = signature.result;
        let first = signature.params.first().copied().unwrap_or(Type::VOID);
        let mut results = Operands::new();
        match (name, args) {
            ("rail_new", &[length]) => results.push(self.new_rail(result, length)),
            ("rail_load", &[rail, index]) => results = self.load_element(rail, first, index, result),
            ("rail_store", &[rail, index, ref values @ ..]) => self.store_element(rail, first, index, values),
            ("check_bounds", _) if self.cx.options.no_checks => {}
            ("check_bounds", &[index, length]) => {
                self.push(StmtKind::Check(Check::InBounds { index, length }))
            }
            ("string_length", &[text]) => results.push(self.value(Ty::I64, Value::Length(text))),
            ("become", _) => self.become_built(args.into()),
            ("bitcast", &[value]) => {
                let ty = self.cx.shape(result).types().next()?;
                results.push(self.unary(UnaryOp::Bitcast, value, ty));
            }
            ("convert" | "unchecked_cast", _) => results = self.narrow(args.into(), first, result),
            ("zero", _) => results = self.zero(result),
            ("is_null", _) => {
                let shape = self.cx.shape(first);
                let is_handle = shape.parts.is_empty() && shape.types().any(Ty::is_pointer);
                let object =
                    if is_handle { scalar(args) } else { return Some(smallvec![Operand::bool(false)]) };
                results.push(self.binary(BinaryOp::Eq, object, Operand::NULL));
            }
            ("same_type", _) => {
                results.push(Operand::bool(target.type_args.first() == target.type_args.last()))
            }
            ("type_name_of", _) => {
                let name = self.cx.type_name(*target.type_args.first()?);
                results.push(self.text(&name));
            }
            _ => return None,
        }
        Some(results)
    }

    pub(super) fn new_rail(&mut self, ty: Type, length: Operand) -> Operand {
        let class = self.cx.instantiate(ty);
        self.value(Ty::Ref(class), Value::NewRail { class, length })
    }

    pub fn load_element(&mut self, rail: Operand, ty: Type, index: Operand, element: Type) -> Operands {
        let (class, shape) = (self.cx.laid_out(ty), self.cx.shape(element));
        (0..)
            .zip(shape.types())
            .map(|(slot, ty)| self.value(ty, Value::LoadElement { rail, class, index, slot }))
            .collect()
    }

    pub fn store_element(&mut self, rail: Operand, ty: Type, index: Operand, values: &[Operand]) {
        let class = self.cx.laid_out(ty);
        for (slot, &value) in (0..).zip(values) {
            self.push(StmtKind::StoreElement { rail, class, index, slot, value });
        }
    }
}
