//! Calls on locks, latches, atomic variables and clocks.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::Entry;
use xten_abi::cache::{CacheCall, Mark};
use xten_abi::layout::HEADER_BYTES;
use xten_ir::effects::{Nature, Synchronizer};
use xten_ir::sync::When;
use xten_ir::{Operand, SyncOp, Ty};

use super::cache::Route;
use super::locals::Values;
use super::memory::HeapVariable;
use super::{Translator, atomic_entry};

pub fn sync_entry(op: SyncOp) -> Entry {
    macro_rules! namesakes {
        ($($name:ident)*) => { match op { $(SyncOp::$name => Entry::$name,)* } };
    }
    namesakes! {
        Lock TryLock Unlock HoldCount MonitorAwait MonitorNotify GuardEnter GuardExit
        LatchOpen LatchAwait LatchAwaitFor LatchIsOpen
        AtomicGet AtomicSet AtomicSwap AtomicAdd AtomicCompareAndSet
        ClockMake ClockResume ClockAdvance ClockDrop ClockResumeAll ClockAdvanceAll ClockRegistered ClockPhase
    }
}

impl Translator<'_> {
    pub fn synchronize(&mut self, op: SyncOp, operands: &[Operand], result: Option<Ty>) -> Option<Value> {
        let (entry, semantics) = (sync_entry(op), op.semantics());
        let mut args = self.operands(operands);
        match entry.params().first() {
            Some(&"address") => {
                let offset = self.first_field(operands[0]);
                let ty = operands
                    .get(1)
                    .map(|&value| self.ty(value))
                    .or(result)
                    .expect("it takes or gives the value");
                args[0] = self.builder.ins().iadd_imm_u(args[0], offset as i64);
                args.insert(1, self.word(ty.bytes().into()));
                let is_inline = !(self.plan.options.noncoherent || self.plan.options.sanitize || self.cold);
                if let Some(entry) = atomic_entry(op).filter(|_| is_inline) {
                    return self.atomic_operation(entry, &args, ty, result);
                }
            }
            Some(&"clock_id") => args[0] = self.clock_id(operands[0]),
            _ if op == SyncOp::ClockMake => {
                self.make_clock(operands[0]);
                return None;
            }
            _ => {}
        }
        if semantics.releases {
            self.mark_call(Mark::Release, op, &args);
        }
        let value = match result {
            Some(ty) => Some(self.ask(entry, &args, ty)),
            None => self.call_entry(entry, &args),
        };
        if semantics.acquires != When::Never {
            self.mark_call(Mark::Acquire, op, &args);
        }
        value
    }

    /// A lock that was re-entered, or not obtained, orders nothing.
    fn mark_call(&mut self, mark: Mark, op: SyncOp, args: &Values) {
        let subject = args.first().copied();
        if op.effects().nature == Nature::Synchronizes(Synchronizer::Clock) {
            return self.mark(if mark == Mark::Release { Mark::Arrive } else { Mark::Depart }, subject);
        }
        if !matches!(op, SyncOp::Lock | SyncOp::TryLock | SyncOp::Unlock) {
            return self.mark(mark, subject);
        }
        self.when_verifying(|this| {
            let holds = this.ask(Entry::HoldCount, args, Ty::I32);
            let outermost = this.builder.ins().icmp_imm_u(IntCC::Equal, holds, 1);
            this.seldom(outermost, |this| this.mark(mark, subject));
        });
    }

    fn first_field(&self, object: Operand) -> usize {
        let slots = match self.ty(object) {
            Ty::Ref(class) => &self.plan.layouts.classes[class].slots[..],
            _ => &[],
        };
        slots.first().map_or(HEADER_BYTES, |&(_, offset)| offset) as usize
    }

    fn clock_variable(&mut self, clock: Operand) -> HeapVariable {
        let offset = self.first_field(clock) as u32;
        HeapVariable::at(self.operand(clock), offset, Ty::I64, Route::Field { extent: offset + 8 })
    }

    pub fn clock_id(&mut self, clock: Operand) -> Value {
        let variable = self.clock_variable(clock);
        self.read(variable)
    }

    /// The barriers do not know of this store, so it goes home at once.
    fn make_clock(&mut self, clock: Operand) {
        let (variable, id) = (self.clock_variable(clock), self.ask(Entry::ClockMake, &[], Ty::I64));
        self.write(variable, id);
        if self.plan.options.noncoherent {
            self.call_cache(CacheCall::HandOver, &[variable.object]);
        }
    }
}
