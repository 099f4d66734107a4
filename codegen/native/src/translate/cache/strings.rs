//! Gives services the core's copies of their strings, with as little fetched as each can read.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::cache::CacheCall;
use xten_ir::{Operand, Program, Ty};

use crate::translate::locals::Values;
use crate::translate::{Translator, WORD};

impl Translator<'_> {
    /// Calls a service on the core's copies of its strings. It may give one of those back.
    pub fn with_copies_of_strings(
        &mut self,
        service: &str,
        (operands, homes): (&[Operand], &[Value]),
        result: Option<Ty>,
        call: impl FnOnce(&mut Self, &[Value]) -> Option<Value>,
    ) -> Option<Value> {
        let mut args = Values::from(homes);
        // A search wants the copy of what it looks for, which comes later.
        for position in (0..args.len()).rev() {
            if operands[position].as_local().is_some()
                && self.ty(operands[position]) == Ty::Ref(Program::STRING)
            {
                args[position] = self.fetch_string(service, position, operands, &args);
            }
        }
        let mut value = call(self, &args)?;
        for (&copy, &home) in args.iter().zip(homes).filter(|(copy, home)| copy != home) {
            if result.is_some_and(Ty::is_pointer) {
                let is_copy = self.builder.ins().icmp(IntCC::Equal, value, copy);
                value = self.builder.ins().select(is_copy, home, value);
            }
        }
        Some(value)
    }

    fn fetch_string(
        &mut self,
        service: &str,
        position: usize,
        operands: &[Operand],
        args: &[Value],
    ) -> Value {
        let (string, zero) = (args[position], self.word(0));
        let index = |this: &mut Self, index: Value| {
            let index = this.resize(index, true, WORD);
            this.builder.ins().smax(index, zero)
        };
        let [from, to] = match (service, position, args) {
            ("string_find_char", 0, &[_, unit, from]) => {
                let args = [string, zero, self.widen(unit), index(self, from), zero];
                return self.ask_cache(CacheCall::FetchUntilFound, &args);
            }
            ("string_find" | "string_find_last", 0, &[_, part, from]) => {
                let is_backwards = self.word((service == "string_find_last").into());
                let args = [string, part, zero, index(self, from), is_backwards];
                return self.ask_cache(CacheCall::FetchUntilFound, &args);
            }
            ("string_slice", 0, &[_, from, to]) => [from, to].map(|end| index(self, end)),
            ("string_occurs_at", 0, &[_, _, from]) => {
                let (from, length) = (index(self, from), self.string_length(operands[1]));
                [from, self.builder.ins().iadd(from, length)]
            }
            ("string_equals" | "string_compare" | "string_compare_folded", 0 | 1, [_, _]) => {
                [zero, self.string_length(operands[1 - position])]
            }
            _ => [zero, self.word(u32::MAX.into())],
        };
        self.ask_cache(CacheCall::FetchString, &[string, from, to])
    }
}
