//! Calls of X10 functions, of statics' initialisers, and of the runtime.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{FuncRef, Inst, InstBuilder, MemFlagsData, Type, Value, types};
use xten_abi::layout::{STATIC_LEAVES, STATIC_READY};
use xten_abi::{Context, Entry, NO_SITE, Returns, SERVICE_PREFIX};
use xten_ir::{Callee, FuncId, Local, Operand, SelectorId, StaticId, Ty};

use super::locals::Values;
use super::routines::{routine_signature, signature, x10_signature};
use super::{IMMUTABLE, Symbol, TRUSTED, Translator, WORD, machine_type};
use crate::plan::{Addresses, Routine};

impl Translator<'_> {
    pub fn call(&mut self, results: &[Local], callee: &Callee, args: &[Operand]) {
        let result = results.first().map(|&local| self.function.locals[local].ty);
        let values = match *callee {
            Callee::Direct(function) => {
                let args = self.operands(args);
                self.call_function(function, &args)
            }
            Callee::Virtual(selector) => self.call_virtual(selector, args),
            Callee::Static(id) if self.plan.options.noncoherent => self.read_cached_static(id),
            Callee::Static(id) => self.read_static(id),
            Callee::Intrinsic(intrinsic) => self.intrinsic(intrinsic, args, result).into_iter().collect(),
            Callee::Sync(op) => self.synchronize(op, args, result).into_iter().collect(),
            Callee::Service { ref name, pure } => {
                let call = |this: &mut Self| this.call_service(name, pure, args, result);
                let inline = result.and_then(|_| {
                    self.string_service(name, args, |this| call(this).expect("it has a result"))
                });
                inline.or_else(|| call(self)).into_iter().collect()
            }
        };
        for (&local, value) in results.iter().zip(values) {
            self.assign(local, value);
        }
    }

    fn routine(&mut self, routine: Routine) -> FuncRef {
        let unit = self.unit;
        self.callee(Symbol::Routine(routine), || routine_signature(unit, routine))
    }

    pub fn routine_address(&mut self, routine: Routine) -> Value {
        let routine = self.routine(routine);
        self.builder.ins().func_addr(WORD, routine)
    }

    pub fn call_routine(&mut self, routine: Routine, args: &[Value]) -> Inst {
        let (callee, args) = (self.routine(routine), self.after_context(args));
        self.builder.ins().call(callee, &args)
    }

    pub fn call_function(&mut self, function: FuncId, args: &[Value]) -> Values {
        let returned = self.traced(|this| this.call_routine(Routine::Function(function), args));
        self.checked(returned, self.plan.throws.function(function))
    }

    fn call_virtual(&mut self, id: SelectorId, args: &[Operand]) -> Values {
        let (plan, args) = (self.plan, self.operands(args));
        let mut targets =
            plan.reach.selectors[&id].iter().map(|&class| plan.program.classes[class].methods[&id]);
        let Some(first) = targets.next() else {
            // No object can be the receiver, so its null check has thrown.
            self.unreachable();
            return Values::new();
        };
        if targets.all(|target| target == first) {
            return self.call_function(first, &args);
        }
        let (selector, throws) = (&plan.program.selectors[id], plan.throws.selector(id));
        let signature = x10_signature(selector.params.iter().copied(), &selector.results, throws);
        let signature = self.builder.import_signature(signature);
        let class = self.class_of(args[0]);
        let method = self.load(
            WORD,
            IMMUTABLE,
            class,
            Addresses::METHOD_TABLE + 8 * plan.dispatch.slots[&id] as usize,
        );
        let args = self.after_context(&args);
        let returned = self.traced(|this| this.builder.ins().call_indirect(signature, method, &args));
        self.checked(returned, throws)
    }

    /// Makes a call whose return address a stack trace can look up.
    fn traced(&mut self, call: impl FnOnce(&mut Self) -> Inst) -> Values {
        self.pay_cycles();
        let outer = self.location();
        self.site.into_iter().for_each(|site| self.move_to(site, true));
        let call = call(self);
        self.restore_location(outer);
        self.builder.inst_results(call).into()
    }

    fn checked(&mut self, mut returned: Values, throws: bool) -> Values {
        if throws {
            self.throw_unless_null(returned.remove(0));
        }
        returned
    }

    fn read_static(&mut self, id: StaticId) -> Values {
        let plan = self.plan;
        let (statics, offset) =
            (self.context_constant(offset_of!(Context, statics)), plan.addresses.statics[&id]);
        let storage = self.builder.ins().iadd_imm_u(statics, i64::from(offset));
        let state = self.builder.ins().atomic_load(types::I32, TRUSTED, storage);
        let unready = self.builder.ins().icmp_imm_u(IntCC::NotEqual, state, i64::from(STATIC_READY));
        self.seldom(unready, |this| {
            let index = plan.reach.statics.get_index_of(&id).expect("the static is reachable");
            let index = this.word(index as i64);
            let exception = this.refill(Entry::StaticInitialise, &[index]);
            this.throw_unless_null(exception);
        });
        let leaves = plan.program.functions[plan.program.statics[id].initialiser].results.iter();
        let offsets = ((offset + STATIC_LEAVES) as usize..).step_by(8);
        leaves
            .zip(offsets)
            .map(|(&ty, offset)| self.load(machine_type(ty), TRUSTED, statics, offset))
            .collect()
    }

    fn call_service(
        &mut self,
        name: &str,
        pure: bool,
        args: &[Operand],
        result: Option<Ty>,
    ) -> Option<Value> {
        // C wants its caller to extend narrow integers.
        let values: Values = (args.iter())
            .map(|&arg| {
                let (ty, value) = (self.ty(arg), self.operand(arg));
                if ty.bytes() < 4 { self.resize(value, ty.is_signed(), types::I32) } else { value }
            })
            .collect();
        if !pure {
            self.locate();
        }
        let call = |this: &mut Self, values: &[Value]| {
            this.call_c(&format!("{SERVICE_PREFIX}{name}"), values, result.map(machine_type))
        };
        if self.plan.options.noncoherent {
            return self.with_copies_of_strings(name, (args, &values), result, call);
        }
        call(self, &values)
    }

    pub fn call_c(&mut self, name: &str, args: &[Value], result: Option<Type>) -> Option<Value> {
        let (convention, params) =
            (self.unit.isa.default_call_conv(), args.iter().map(|&arg| self.type_of(arg)));
        let signature = signature(convention, &params.collect::<Vec<_>>(), result.as_slice());
        let symbol = Symbol::Import(name.into());
        let mut callee = self.callee(symbol.clone(), || signature.clone());
        let dfg = &self.builder.func.dfg;
        // A program may declare one service twice, with different signatures.
        if dfg.signatures[dfg.ext_funcs[callee].signature] != signature {
            self.callees.remove(&symbol);
            callee = self.callee(symbol, || signature);
        }
        let call = self.builder.ins().call(callee, args);
        self.builder.inst_results(call).first().copied()
    }

    /// Throws what the entry throws, and gives the word that it returns.
    pub fn call_entry(&mut self, entry: Entry, args: &[Value]) -> Option<Value> {
        let returned = self.call_entry_unchecked(entry, args);
        if entry.returns() != Returns::Exception {
            return returned;
        }
        returned.into_iter().for_each(|exception| self.throw_unless_null(exception));
        None
    }

    pub fn call_entry_unchecked(&mut self, entry: Entry, args: &[Value]) -> Option<Value> {
        debug_assert_eq!(args.len(), entry.params().len(), "{entry:?}");
        if entry.is_located() {
            self.locate();
        }
        let words: Values = args.iter().map(|&arg| self.widen(arg)).collect();
        let returns = matches!(entry.returns(), Returns::Word | Returns::Exception);
        self.call_c(entry.symbol(), &self.after_context(&words), returns.then_some(WORD))
    }

    /// Calls an entry that gives a value, whether it returns it or writes it to its last parameter.
    pub fn ask(&mut self, entry: Entry, args: &[Value], ty: Ty) -> Value {
        if entry.returns() == Returns::Word {
            let word = self.call_entry(entry, args).expect("the entry returns a word");
            return self.narrow(word, machine_type(ty));
        }
        let result = self.stack_space(8);
        self.call_entry(entry, &[args, &[result]].concat());
        self.load(machine_type(ty), TRUSTED, result, 0)
    }

    /// Tells the runtime where its caller is.
    pub fn locate(&mut self) {
        let frame = self.builder.ins().get_frame_pointer(WORD);
        self.store(frame, self.context, offset_of!(Context, caller.frame));
        self.store_site();
    }

    pub fn store_site(&mut self) {
        let site = self.integer(types::I32, self.site_index().into());
        self.store(site, self.context, offset_of!(Context, caller.site));
    }

    pub fn site_index(&self) -> u32 {
        self.site.map_or(NO_SITE, |site| self.plan.reach.site_index(site))
    }

    pub fn after_context(&self, args: &[Value]) -> Values {
        [self.context].into_iter().chain(args.iter().copied()).collect()
    }

    /// The value's bits, extended with zeroes to a word.
    pub fn widen(&mut self, mut value: Value) -> Value {
        let ty = self.type_of(value);
        if ty.is_float() {
            value = self.builder.ins().bitcast(ty.as_int(), MemFlagsData::new(), value);
        }
        self.resize(value, false, WORD)
    }

    pub fn narrow(&mut self, word: Value, ty: Type) -> Value {
        let bits = self.resize(word, false, ty.as_int());
        if ty.is_float() { self.builder.ins().bitcast(ty, MemFlagsData::new(), bits) } else { bits }
    }
}
