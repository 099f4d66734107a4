//! A native function, which calls its [stub](xten_ir::native).

use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::Entry;
use xten_abi::cache::CacheCall;
use xten_ir::{Barrier, FuncId, Program, Scope, Ty, stub_symbol};

use super::routines::signature;
use super::{Symbol, TRUSTED, Translator, WORD, machine_type};

impl Translator<'_> {
    pub fn foreign(&mut self, id: FuncId, params: &[Value]) {
        let results = &self.function.results;
        // The collector finds the arguments here while the stub runs on another stack.
        let words = self.stack_space(8 * (params.len() + results.len()).max(1) as u32);
        for (index, &param) in params.iter().enumerate() {
            self.store(param, words, 8 * index);
        }
        let convention = self.unit.isa.default_call_conv();
        let stub =
            self.callee(Symbol::Import(stub_symbol(id).into()), || signature(convention, &[WORD], &[WORD]));
        let stub = self.builder.ins().func_addr(WORD, stub);
        self.returning(false, |this| {
            // C++ works on home memory, also through the pointers that it has kept from earlier calls.
            this.barrier(Barrier::Writeback(Scope::EVERYTHING));
            this.call_entry(Entry::ForeignCall, &[stub, words]);
            if this.plan.options.noncoherent {
                this.call_cache(CacheCall::HomesChanged, &[]);
            }
            this.barrier(Barrier::Invalidate(Scope::EVERYTHING));
            let load = |(&ty, index): (&Ty, usize)| {
                let value = this.load(machine_type(ty), TRUSTED, words, 8 * index);
                if ty == Ty::Ref(Program::STRING) {
                    this.ask(Entry::ForeignString, &[value], ty)
                } else {
                    value
                }
            };
            let values: Vec<Value> = results.iter().zip(params.len()..).map(load).collect();
            this.return_values(&values);
        });
    }
}
