//! The non-coherent target: the cache's fast paths (see [`xten_abi::cache`]), barriers, the verifier's
//! marks, and the simulated cost of computation.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value, types};
use xten_abi::Context;
use xten_abi::cache::{CacheCall, DIRTY_MASK, Mark, SMALLEST_PIECE, View, WAY_BITS, WAY_MULTIPLIER};
use xten_ir::{self as ir, Barrier, BinaryOp, Callee, Intrinsic, Stmt, StmtKind};

use super::memory::HeapVariable;
use super::{CONSTANT, TRUSTED, Translator, WORD, machine_type};
use crate::plan::Routine;

/// Where a variable's piece would be entered in the view.
struct Lookup {
    view: Value,
    /// The view, plus eight times the way.
    way: Value,
    key: Value,
    /// From the start of the object.
    offset: Value,
}

impl Translator<'_> {
    fn view(&mut self) -> Value {
        self.load(WORD, TRUSTED, self.context, offset_of!(Context, cache))
    }

    fn look_up(&mut self, variable: HeapVariable) -> Lookup {
        let (view, constant) = (self.view(), self.word(variable.offset.into()));
        let offset = variable.scaled.map_or(constant, |scaled| self.builder.ins().iadd(scaled, constant));
        let mut key = variable.object;
        if variable.scaled.is_some() || variable.offset >= SMALLEST_PIECE as i32 {
            // It is the same on every core.
            let any_view = self.context_constant(offset_of!(Context, cache));
            let mask = self.load(WORD, CONSTANT, any_view, offset_of!(View, piece_mask));
            let piece = self.builder.ins().band(offset, mask);
            key = self.builder.ins().iadd(key, piece);
        }
        let low = self.builder.ins().ireduce(types::I32, key);
        let mixed = self.builder.ins().imul_imm_u(low, i64::from(WAY_MULTIPLIER));
        let way = self.builder.ins().ushr_imm_u(mixed, i64::from(32 - WAY_BITS));
        let way = self.builder.ins().uextend(WORD, way);
        let way = self.builder.ins().ishl_imm_u(way, 3);
        Lookup { view, way: self.builder.ins().iadd(view, way), key, offset }
    }

    fn misses(&mut self, lookup: &Lookup, keys: usize) -> Value {
        let entered = self.load(WORD, TRUSTED, lookup.way, keys);
        self.builder.ins().icmp(IntCC::NotEqual, entered, lookup.key)
    }

    fn copy_of(&mut self, variable: HeapVariable, lookup: &Lookup) -> Value {
        let delta = self.load(WORD, TRUSTED, lookup.way, offset_of!(View, delta));
        let copy = self.builder.ins().iadd(variable.object, delta);
        self.builder.ins().iadd(copy, lookup.offset)
    }

    fn miss(&mut self, call: CacheCall, variable: HeapVariable, lookup: &Lookup, bits: Option<Value>) {
        self.store_site();
        let bytes = self.word(variable.ty.bytes().into());
        let args: Vec<Value> = [variable.object, lookup.offset, bytes].into_iter().chain(bits).collect();
        self.call_routine(Routine::Preserving(call), &args);
    }

    pub fn read_cached(&mut self, variable: HeapVariable) -> Value {
        let (lookup, ty) = (self.look_up(variable), machine_type(variable.ty));
        let misses = self.misses(&lookup, offset_of!(View, readable));
        self.either(
            misses,
            |this| {
                this.miss(CacheCall::Load, variable, &lookup, None);
                let copy = this.load(WORD, TRUSTED, lookup.view, offset_of!(View, loaded));
                this.load(ty, TRUSTED, copy, 0)
            },
            |this| {
                let copy = this.copy_of(variable, &lookup);
                this.load(ty, TRUSTED, copy, 0)
            },
        )
    }

    pub fn write_cached(&mut self, variable: HeapVariable, value: Value) {
        let lookup = self.look_up(variable);
        let [entered, fast, join] = [(); 3].map(|()| self.new_block());
        let slow = self.cold_block();
        let misses = self.misses(&lookup, offset_of!(View, writable));
        self.builder.ins().brif(misses, slow, &[], entered, &[]);

        self.enter(entered);
        let room = self.load(WORD, TRUSTED, lookup.view, offset_of!(View, room));
        let is_full = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, room, 8);
        self.builder.ins().brif(is_full, slow, &[], fast, &[]);

        self.enter(fast);
        let (copy, bytes) = (self.copy_of(variable, &lookup), i64::from(variable.ty.bytes()));
        let was_dirty = self.builder.ins().uload8(WORD, TRUSTED, copy, DIRTY_MASK as i32);
        let refund = self.builder.ins().band_imm_u(was_dirty, bytes);
        let cost = self.builder.ins().iadd_imm_s(refund, -bytes);
        let room = self.builder.ins().iadd(room, cost);
        self.store(room, lookup.view, offset_of!(View, room));
        self.store(value, copy, 0);
        let dirty = self.integer(self.type_of(value).as_int(), -1);
        self.store(dirty, copy, DIRTY_MASK);
        self.builder.ins().jump(join, &[]);

        self.enter(slow);
        let bits = self.widen(value);
        self.miss(CacheCall::Store, variable, &lookup, Some(bits));
        self.builder.ins().jump(join, &[]);
        self.enter(join);
    }

    pub fn call_cache(&mut self, call: CacheCall, args: &[Value]) {
        self.call_c(call.symbol(), &self.after_context(args), None);
    }

    pub fn barrier(&mut self, barrier: Barrier) {
        match barrier {
            _ if !self.plan.options.noncoherent => {}
            Barrier::Writeback => self.call_cache(CacheCall::Writeback, &[]),
            Barrier::Invalidate => self.call_cache(CacheCall::Invalidate, &[]),
            Barrier::InvalidateForStatics => {
                let view = self.view();
                let flag = self.load(WORD, TRUSTED, view, offset_of!(View, stale_statics));
                let stale = self.builder.ins().atomic_load(types::I8, TRUSTED, flag);
                self.seldom(stale, |this| this.call_cache(CacheCall::Invalidate, &[]));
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

    pub fn mark(&mut self, mark: Mark) {
        self.when_verifying(|this| {
            let mark = this.word(mark as i64);
            this.call_cache(CacheCall::Mark, &[mark]);
        });
    }

    /// Cycles are added up while the code runs straight, and paid before anything can read the time.
    pub fn charge(&mut self, stmt: &Stmt) {
        if !self.plan.options.noncoherent {
            return;
        }
        let (cycles, reads_time) = cost(&stmt.kind);
        self.unpaid_cycles += cycles;
        if reads_time {
            self.pay_cycles();
        }
    }

    pub fn pay_cycles(&mut self) {
        let unpaid = std::mem::take(&mut self.unpaid_cycles);
        if unpaid > 0 {
            let time = self.load(WORD, TRUSTED, self.context, offset_of!(Context, cycles));
            let time = self.builder.ins().iadd_imm_u(time, i64::from(unpaid));
            self.store(time, self.context, offset_of!(Context, cycles));
        }
    }
}

/// The cycles of a simple in-order core, as `docs/noncoherent.md` lists them, and whether the statement
/// can read the core's time.
fn cost(kind: &StmtKind) -> (u32, bool) {
    match kind {
        StmtKind::Assign(_, value) => match value {
            ir::Value::Use(_) => (0, false),
            ir::Value::Binary(BinaryOp::Mul, ..) => (3, false),
            ir::Value::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => (30, false),
            ir::Value::LoadField { .. } | ir::Value::LoadElement { .. } => (4, false),
            ir::Value::New(_) | ir::Value::NewRail { .. } => (20, false),
            _ => (1, false),
        },
        StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => (4, false),
        StmtKind::Call { callee, .. } => match callee {
            Callee::Service { pure, .. } => (200, !pure),
            Callee::Intrinsic(Intrinsic::Sqrt) => (30, false),
            Callee::Intrinsic(intrinsic) if intrinsic.is_pure() => (1, false),
            Callee::Intrinsic(Intrinsic::Constructed) => (0, false),
            Callee::Static(_) => (4, false),
            _ => (10, true),
        },
        StmtKind::Barrier(Barrier::InvalidateForStatics) | StmtKind::Check(_) | StmtKind::If { .. } => {
            (1, false)
        }
        StmtKind::Block { .. } | StmtKind::Try { .. } | StmtKind::Finally { .. } => (0, false),
        _ => (1, true),
    }
}
