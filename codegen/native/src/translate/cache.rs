//! The non-coherent target: the cache's fast paths (see [`xten_abi::cache`]), strips, barriers, and the
//! verifier's marks.

mod neighbours;
mod pools;
mod probes;
mod strings;

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value, types};
use rustc_hash::{FxHashMap, FxHashSet};
use xten_abi::cache::{Access, Buffer, CacheCall, Mark, Mirror, Stream, View};
use xten_abi::layout::{ELEMENTS, GRANULE, STATIC_LEAVES, STATIC_READY};
use xten_abi::{Context, Entry};
use xten_ir::{Barrier, EntityRef, FuncId, Intrinsic, Operand, Scope, StaticId, Ty};

use super::locals::Values;
use super::memory::HeapVariable;
use super::{TRUSTED, Translator, WORD, machine_type};

/// How the non-coherent target reaches a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// It is in an object of at least this many bytes.
    Field {
        extent: u32,
    },
    Element,
    /// It never changes, and its object may be a constant, which is outside the heap. `extent` is 0 in a string.
    Immutable {
        extent: u32,
    },
    /// Its address is that of the core's copy already.
    Direct,
}

#[derive(Default)]
pub struct CacheState {
    /// The results of the intrinsics that give a rail in the core's own memory.
    copies: FxHashSet<Value>,
    /// The addresses of the statements whose cycles were paid before their loop.
    pub prepaid: FxHashSet<usize>,
    /// Of the function's statements that have neighbours, by their addresses.
    parts: Option<FxHashMap<usize, neighbours::Part>>,
    /// Of the statement at hand: its address, its part, and whether its object or element starts a granule.
    part: Option<(usize, neighbours::Part, bool)>,
    /// What has been loaded for later statements, and what earlier ones have yet to store.
    loaded: FxHashMap<usize, Value>,
    deferred: Vec<(probes::Member, Value)>,
    /// The accesses to elements so far, each of which has a permit of its own.
    permit: usize,
}

/// In the [`View`].
fn stream_offset(number: Operand) -> usize {
    offset_of!(View, streams)
        + number.as_int().expect("a stream's number is a constant") as usize * size_of::<Stream>()
}

impl Translator<'_> {
    fn view(&mut self) -> Value {
        self.load(WORD, TRUSTED, self.context, offset_of!(Context, cache))
    }

    /// A call may move the activity to another core, so this is loaded for each use.
    fn mirror(&mut self, field: usize) -> Value {
        self.load(WORD, TRUSTED, self.context, offset_of!(Context, mirror) + field)
    }

    pub fn is_copy(&self, rail: Value) -> bool {
        self.cache.copies.contains(&rail)
    }

    /// The number of the group of what the statement at hand makes or writes.
    fn group(&self) -> u8 {
        self.site.map_or(0, |site| self.plan.program.groups.at(site).1)
    }

    fn group_word(&mut self) -> Value {
        self.word(self.group().into())
    }

    /// The class or the length in an object's first granule.
    pub fn read_cached_header(&mut self, object: Value, offset: u32, may_be_constant: bool) -> Value {
        let extent = GRANULE;
        let route = if may_be_constant { Route::Immutable { extent } } else { Route::Field { extent } };
        self.read_cached(HeapVariable::at(object, offset, Ty::I64, route))
    }

    pub fn call_cache(&mut self, call: CacheCall, args: &[Value]) {
        self.call_c(call.symbol(), &self.after_context(args), None);
    }

    fn ask_cache(&mut self, call: CacheCall, args: &[Value]) -> Value {
        self.call_c(call.symbol(), &self.after_context(args), Some(WORD)).expect("it returns a word")
    }

    /// Translates an intrinsic that this target does in its own way, and gives its result.
    pub fn cached_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operands: &[Operand],
        args: &[Value],
    ) -> Option<Option<Value>> {
        match intrinsic {
            Intrinsic::RailCopy | Intrinsic::RailClear => {
                let call =
                    if intrinsic == Intrinsic::RailCopy { CacheCall::RailCopy } else { CacheCall::RailClear };
                self.store_site();
                let args = [args, &[self.group_word()]].concat();
                self.call_cache(call, &args);
            }
            Intrinsic::StringFromRail => {
                self.locate();
                return Some(Some(self.ask_cache(CacheCall::StringFromRail, args)));
            }
            Intrinsic::SameValue if !operands.contains(&Operand::NULL) => {
                let is_same = self.ask_cache(CacheCall::SameValue, args);
                return Some(Some(self.builder.ins().ireduce(types::I8, is_same)));
            }
            Intrinsic::LocalCopy => {
                let delta = self.mirror(offset_of!(Mirror, delta));
                let copy = self.computed_once_sum(args[0], delta);
                self.cache.copies.insert(copy);
                return Some(Some(copy));
            }
            Intrinsic::StreamCopy | Intrinsic::StreamMarks => {
                let is_copy = intrinsic == Intrinsic::StreamCopy;
                let field = if is_copy { offset_of!(Stream, to_copy) } else { offset_of!(Stream, to_marks) };
                let view = self.view();
                let distance = self.load(WORD, TRUSTED, view, stream_offset(operands[0]) + field);
                let rail = self.computed_once_sum(args[1], distance);
                self.cache.copies.insert(rail);
                return Some(Some(rail));
            }
            Intrinsic::StreamMayWrite => self.describe_stream(Access::MayWrite, operands, args),
            Intrinsic::StreamReads => self.describe_stream(Access::Read, operands, args),
            Intrinsic::StreamMayRead => self.describe_stream(Access::MayRead, operands, args),
            Intrinsic::StreamWrites => self.describe_stream(Access::Write, operands, args),
            Intrinsic::StreamOverwrites => self.describe_stream(Access::Overwrite, operands, args),
            Intrinsic::OpenStrip => return Some(Some(self.ask_cache(CacheCall::OpenStrip, args))),
            Intrinsic::Gather => return Some(Some(self.ask_cache(CacheCall::Gather, args))),
            Intrinsic::Gathered => return Some(Some(self.gathered(operands, args[2]))),
            Intrinsic::CloseStrip => self.call_cache(CacheCall::CloseStrip, &[]),
            _ => return None,
        }
        Some(None)
    }

    /// A rail whose element `first` would lie at the start of a buffer.
    fn gathered(&mut self, operands: &[Operand], first: Value) -> Value {
        let (Some(number), Ty::Ref(class)) = (operands[0].as_int(), self.ty(operands[1])) else {
            unreachable!("a buffer has a number and a rail");
        };
        let buffer = offset_of!(View, buffers) + number as usize * size_of::<Buffer>();
        let skipped =
            self.builder.ins().imul_imm_s(first, -i64::from(self.plan.layouts.classes[class].bytes));
        let (view, offset) =
            (self.view(), self.builder.ins().iadd_imm_s(skipped, buffer as i64 - i64::from(ELEMENTS)));
        let rail = self.computed_once_sum(view, offset);
        self.cache.copies.insert(rail);
        rail
    }

    fn describe_stream(&mut self, access: Access, operands: &[Operand], args: &[Value]) {
        let Ty::Ref(class) = self.ty(operands[1]) else { unreachable!("a stream has a rail") };
        let element = i64::from(self.plan.layouts.classes[class].bytes);
        let [scaled, stride, bytes] =
            [args[2], args[3], args[4]].map(|count| self.builder.ins().imul_imm_u(count, element));
        let offset = self.builder.ins().iadd_imm_u(scaled, i64::from(ELEMENTS));
        // Constants that lie side by side are stored together.
        const { assert!(offset_of!(Stream, site) == offset_of!(Stream, bytes) + 4) };
        const { assert!(offset_of!(Stream, access) == offset_of!(Stream, group) + 4) };
        let site = self.word(i64::from(self.site_index()) << 32);
        let bytes_and_site = self.builder.ins().bor(bytes, site);
        let group_and_access = self.word((1 << self.group()) | ((access as i64) << 32));
        let (view, stream) = (self.view(), stream_offset(operands[0]));
        for (value, field) in [
            (args[1], offset_of!(Stream, rail)),
            (offset, offset_of!(Stream, offset)),
            (stride, offset_of!(Stream, stride)),
            (bytes_and_site, offset_of!(Stream, bytes)),
            (group_and_access, offset_of!(Stream, group)),
        ] {
            self.store(value, view, stream + field);
        }
    }

    /// The core's copy of a static's storage.
    fn static_copy(&mut self, id: StaticId) -> Value {
        let (view, here) = (self.view(), self.context_constant(offset_of!(Context, here)));
        let all = self.load(WORD, TRUSTED, view, offset_of!(View, statics));
        let place = self.builder.ins().imul_imm_u(here, i64::from(self.plan.addresses.static_bytes));
        let statics = self.builder.ins().iadd(all, place);
        self.builder.ins().iadd_imm_u(statics, i64::from(self.plan.addresses.statics[&id]))
    }

    fn unless_static_is_ready(&mut self, id: StaticId, prepare: impl FnOnce(&mut Self)) {
        let copy = self.static_copy(id);
        let state = self.load(types::I32, TRUSTED, copy, 0);
        let unready = self.builder.ins().icmp_imm_u(IntCC::NotEqual, state, i64::from(STATIC_READY));
        self.seldom(unready, prepare);
    }

    /// A core fetches a static at its first read, and asks for it to be initialised only if it is not yet.
    pub fn read_cached_static(&mut self, id: StaticId) -> Values {
        let plan = self.plan;
        let initialiser = plan.program.statics[id].initialiser;
        let leaves = &plan.program.functions[initialiser].results;
        let fetch = |this: &mut Self| {
            let bytes = i64::from(STATIC_LEAVES) + 8 * leaves.len() as i64;
            let args = [plan.addresses.statics[&id].into(), bytes].map(|arg| this.word(arg));
            this.call_cache(CacheCall::FetchStatic, &args);
        };
        self.unless_static_is_ready(id, |this| {
            fetch(this);
            this.unless_static_is_ready(id, |this| {
                let index = plan.reach.statics.get_index_of(&id).expect("the static is reachable");
                let index = this.word(index as i64);
                this.call_entry(Entry::StaticInitialise, &[index]);
                fetch(this);
            });
        });
        self.mark_static(Mark::StaticRead, initialiser);
        let (copy, offsets) = (self.static_copy(id), (STATIC_LEAVES as usize..).step_by(8));
        leaves
            .iter()
            .zip(offsets)
            .map(|(&ty, offset)| self.load(machine_type(ty), TRUSTED, copy, offset))
            .collect()
    }

    pub fn barrier(&mut self, barrier: Barrier) {
        let call = |this: &mut Self, call: CacheCall, scope: Scope| {
            let scope = this.word(scope.0.into());
            this.call_cache(call, &[scope]);
        };
        match barrier {
            _ if !self.plan.options.noncoherent => {}
            Barrier::Writeback(scope) => call(self, CacheCall::Writeback, scope),
            Barrier::Invalidate(scope) => call(self, CacheCall::Invalidate, scope),
            Barrier::InvalidateForStatics => {
                let view = self.view();
                let has_new = self.load(types::I8, TRUSTED, view, offset_of!(View, has_new_statics));
                self.seldom(has_new, |this| call(this, CacheCall::Invalidate, Scope::EVERYTHING));
            }
        }
    }

    pub fn when_verifying(&mut self, translate: impl FnOnce(&mut Self)) {
        if self.plan.options.noncoherent {
            let view = self.view();
            let verifying = self.load(types::I8, TRUSTED, view, offset_of!(View, verifying));
            self.seldom(verifying, translate);
        }
    }

    pub fn mark(&mut self, mark: Mark, subject: Option<Value>) {
        self.when_verifying(|this| {
            let (mark, subject) = (this.word(mark as i64), subject.unwrap_or_else(|| this.word(0)));
            this.call_cache(CacheCall::Mark, &[mark, subject]);
        });
    }

    pub fn mark_static(&mut self, mark: Mark, initialiser: FuncId) {
        let subject = self.word(initialiser.index() as i64);
        self.mark(mark, Some(subject));
    }
}
