//! Operations on atomic variables, as the processor's own instructions.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{AtomicRmwOp, InstBuilder, Type, Value, types};
use xten_abi::{Context, Entry};
use xten_ir::{SyncOp, Ty};

use super::{TRUSTED, Translator, machine_type};

/// The entry that does an operation on an atomic variable, and gives a result.
pub fn atomic_entry(op: SyncOp) -> Option<Entry> {
    match op {
        SyncOp::AtomicGet => Some(Entry::AtomicGet),
        SyncOp::AtomicSet | SyncOp::AtomicSwap => Some(Entry::AtomicSwap),
        SyncOp::AtomicAdd => Some(Entry::AtomicAdd),
        SyncOp::AtomicCompareAndSet => Some(Entry::AtomicCompareAndSet),
        _ => None,
    }
}

impl Translator<'_> {
    /// `args` are those of the entry, which is called when [`Context::ticks`] says so.
    pub fn atomic_operation(
        &mut self,
        entry: Entry,
        args: &[Value],
        ty: Ty,
        result: Option<Ty>,
    ) -> Option<Value> {
        let ticks = self.load(types::I32, TRUSTED, self.context, offset_of!(Context, ticks));
        let floor = self.load(types::I32, TRUSTED, self.context, offset_of!(Context, runtime_ticks));
        let is_runtimes = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, ticks, floor);
        let call = |this: &mut Self| this.refill(entry, args);
        let word = self.either(is_runtimes, call, |this| {
            let left = this.builder.ins().iadd_imm_s(ticks, -1);
            this.store(left, this.context, offset_of!(Context, ticks));
            let bits = this.atomic_instruction(entry, args, machine_type(ty).as_int());
            this.widen(bits)
        });
        result.map(|ty| self.narrow(word, machine_type(ty)))
    }

    fn atomic_instruction(&mut self, entry: Entry, args: &[Value], ty: Type) -> Value {
        let address = args[0];
        let mut bits = |position: usize| {
            let word = self.widen(args[position]);
            self.narrow(word, ty)
        };
        let (op, value) = match entry {
            Entry::AtomicGet => return self.builder.ins().atomic_load(ty, TRUSTED, address),
            Entry::AtomicSwap => (AtomicRmwOp::Xchg, bits(2)),
            Entry::AtomicAdd => (AtomicRmwOp::Add, bits(2)),
            Entry::AtomicCompareAndSet => {
                let (expected, value) = (bits(2), bits(3));
                let old = self.builder.ins().atomic_cas(TRUSTED, address, expected, value);
                return self.builder.ins().icmp(IntCC::Equal, old, expected);
            }
            _ => unreachable!("{entry:?} is no operation on an atomic variable"),
        };
        self.builder.ins().atomic_rmw(ty, TRUSTED, op, address, value)
    }
}
