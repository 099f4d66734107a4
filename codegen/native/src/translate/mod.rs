//! From a routine of the plan to Cranelift's IR, in one pass.
//!
//! X10 functions use Cranelift's `tail` convention, take the [`Context`] first, and, if they can throw,
//! return the exception or null before their results. Whatever only throws is in cold blocks, which
//! Cranelift puts after the rest.

mod activities;
mod arithmetic;
mod atomics;
mod cache;
mod calls;
mod checks;
mod control;
mod cycles;
mod exits;
mod foreign;
mod frames;
mod intrinsics;
mod locals;
mod locations;
mod memory;
mod narrow;
mod routines;
mod sanitize;
mod strings;
mod synchronizers;
mod vector;

use std::cell::OnceCell;

use cranelift::codegen::ir::{
    Block, ExtFuncData, ExternalName, FuncRef, Function as Clif, GlobalValueData, InstBuilder, MemFlagsData,
    Signature, StackSlot, StackSlotData, StackSlotKind, Type, UserExternalName, Value, types,
};
use cranelift::codegen::isa::TargetIsa;
use cranelift::frontend::FunctionBuilder;
use rustc_hash::{FxHashMap, FxHashSet};
#[cfg(doc)]
use xten_abi::Context;
use xten_ir::{Function, Local, SiteId, Ty};
use xten_source::{Name, SourceMap};

pub use atomics::atomic_entry;
pub use locations::{Location, Locations, Variable};
pub use routines::routine;
pub use synchronizers::sync_entry;

use crate::data::Address;
use crate::plan::{Plan, Routine};
use crate::vector::avx2::Leaf;

const WORD: Type = types::I64;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// For constant data. An object's header is not, to Cranelift: the routine that reads it may have written it.
const IMMUTABLE: MemFlagsData = TRUSTED.with_readonly();
/// For what is always there, and the same for as long as the routine runs.
const CONSTANT: MemFlagsData = IMMUTABLE.with_can_move();

pub struct Unit<'a> {
    pub plan: &'a Plan<'a>,
    pub sources: &'a SourceMap,
    pub isa: &'a dyn TargetIsa,
    /// In the JIT, the runtime may be out of a direct call's reach.
    pub runtime_is_far: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Routine(Routine),
    /// The block of constant data.
    Data,
    Import(Name),
    /// One of the routine's own vector loops.
    Leaf(usize),
}

pub struct Translated {
    pub function: Clif,
    /// By the index of their [`UserExternalName`].
    pub symbols: Vec<Symbol>,
    pub leaves: Vec<Leaf>,
    pub locations: Locations,
}

struct Translator<'a> {
    unit: &'a Unit<'a>,
    plan: &'a Plan<'a>,
    /// The function whose locals are in use.
    function: &'a Function,
    builder: FunctionBuilder<'a>,
    context: Value,
    locals: FxHashMap<Local, locals::Home>,
    locations: Locations,
    scopes: Vec<exits::Scope>,
    failures: checks::Failures,
    /// Of the statement at hand.
    site: Option<SiteId>,
    /// Whether control can be here.
    open: bool,
    /// Whether it is seldom here.
    cold: bool,
    loop_depth: u32,
    /// Simulated cycles that the code so far has used, and has not yet added to the core's time.
    unpaid_cycles: u32,
    cache: cache::CacheState,
    /// The addresses of the statements that the race sanitizer has been told of before their loop.
    reported: FxHashSet<usize>,
    symbols: Vec<Symbol>,
    /// What the enclosing blocks have checked so far.
    non_null: Vec<Value>,
    leaves: Vec<Leaf>,
    frame_rails: frames::FrameRails,
    /// How often the function reads each local.
    reads: OnceCell<FxHashMap<Local, usize>>,
    callees: FxHashMap<Symbol, FuncRef>,
}

fn machine_type(ty: Ty) -> Type {
    match ty {
        Ty::F32 => types::F32,
        Ty::F64 => types::F64,
        _ => Type::int_with_byte_size(ty.bytes() as u16).expect("scalars have 1, 2, 4 or 8 bytes"),
    }
}

impl Translator<'_> {
    fn word(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(WORD, value)
    }

    fn load(&mut self, ty: Type, flags: MemFlagsData, base: Value, offset: usize) -> Value {
        self.builder.ins().load(ty, flags, base, offset as i32)
    }

    fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.builder.ins().store(TRUSTED, value, base, offset as i32);
    }

    fn type_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    fn stack_slot(&mut self, bytes: u32) -> StackSlot {
        // Spills lie after the slots, and those of floats take 16 bytes, which should not straddle cache lines.
        let bytes = bytes.next_multiple_of(16);
        self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3))
    }

    fn stack_space(&mut self, bytes: u32) -> Value {
        let slot = self.stack_slot(bytes);
        self.builder.ins().stack_addr(WORD, slot, 0)
    }

    fn name(&mut self, symbol: Symbol) -> ExternalName {
        let index = self.symbols.len() as u32;
        self.symbols.push(symbol);
        ExternalName::user(self.builder.func.declare_imported_user_function(UserExternalName::new(0, index)))
    }

    fn data(&mut self, address: Address) -> Value {
        let name = self.name(Symbol::Data);
        let symbol =
            GlobalValueData::Symbol { name, offset: i64::from(address).into(), colocated: true, tls: false };
        let symbol = self.builder.create_global_value(symbol);
        self.builder.ins().symbol_value(WORD, symbol)
    }

    fn callee(&mut self, symbol: Symbol, signature: impl FnOnce() -> Signature) -> FuncRef {
        if let Some(&known) = self.callees.get(&symbol) {
            return known;
        }
        let colocated = !(self.unit.runtime_is_far && matches!(symbol, Symbol::Import(_)));
        let (name, signature) = (self.name(symbol.clone()), self.builder.import_signature(signature()));
        let callee =
            self.builder.import_function(ExtFuncData { name, signature, colocated, patchable: false });
        self.callees.insert(symbol, callee);
        callee
    }

    fn new_block(&mut self) -> Block {
        if self.cold { self.cold_block() } else { self.builder.create_block() }
    }

    fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block whose every predecessor is known.
    fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
        self.open = true;
    }

    fn in_cold_code<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let was_cold = std::mem::replace(&mut self.cold, true);
        let result = translate(self);
        self.cold = was_cold;
        result
    }

    /// Runs `rare` out of line if the condition holds, and then, unless `rare` leaves, goes on.
    fn seldom(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        let (taken, rest) = (self.cold_block(), self.new_block());
        self.builder.ins().brif(condition, taken, &[], rest, &[]);
        self.enter(taken);
        let unpaid = std::mem::take(&mut self.unpaid_cycles);
        self.in_cold_code(rare);
        self.unpaid_cycles = unpaid;
        if self.open {
            self.builder.ins().jump(rest, &[]);
        }
        self.enter(rest);
    }

    /// The word that `usual` gives; or, if the condition holds, the one that `rare` gives out of line.
    fn either(
        &mut self,
        condition: Value,
        rare: impl FnOnce(&mut Self) -> Value,
        usual: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (slow, fast, join) = (self.cold_block(), self.new_block(), self.new_block());
        self.builder.ins().brif(condition, slow, &[], fast, &[]);
        self.enter(fast);
        let value = usual(self);
        self.builder.ins().jump(join, &[value.into()]);
        self.enter(slow);
        let value = self.in_cold_code(rare);
        self.builder.ins().jump(join, &[value.into()]);
        self.enter(join);
        self.builder.append_block_param(join, self.type_of(value))
    }
}
