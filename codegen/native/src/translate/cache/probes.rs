//! Loads and stores that test the cache's bits, as [`xten_abi::cache`] describes.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{Block, InstBuilder, Value, types};
use cranelift::codegen::isa::CallConv;
use smallvec::SmallVec;
use xten_abi::Context;
use xten_abi::cache::{
    CacheCall, FRAME, Mirror, PERMITS, Permit, READ_WORD_SYMBOL, Shape, View, WRITE_WORD_SYMBOL,
};
use xten_abi::layout::GRANULE;
use xten_ir::{self as ir, SiteId, Stmt, StmtKind};

use super::Route;
use super::neighbours::{self, Part};
use crate::plan::Routine;
use crate::translate::locals::Values;
use crate::translate::memory::HeapVariable;
use crate::translate::routines::signature;
use crate::translate::{CONSTANT, Symbol, TRUSTED, Translator, WORD, machine_type};

/// A variable, and where the program accesses it.
#[derive(Clone, Copy)]
pub struct Member {
    variable: HeapVariable,
    site: Option<SiteId>,
}

/// The offsets whose tests stand for all of these, which are in order. Two that are at most a granule apart have
/// no granule between theirs. In an `aligned` object or element, each offset's granule is known.
fn offsets_to_test(offsets: &[i32], aligned: bool) -> SmallVec<[i32; 4]> {
    let (granule, mut tested) = (GRANULE as i32, SmallVec::<[i32; 4]>::new());
    for (position, &offset) in offsets.iter().enumerate() {
        let is_covered = tested.last().is_some_and(|&last| match offsets.get(position + 1) {
            _ if aligned => last.div_euclid(granule) == offset.div_euclid(granule),
            Some(next) => next - last <= granule,
            None => last == offset,
        });
        tested.extend((!is_covered).then_some(offset));
    }
    tested
}

impl Translator<'_> {
    /// Finds out whether the statement at hand shares its tests with its [`neighbours`].
    pub fn look_for_neighbours(&mut self, stmt: &Stmt) {
        self.cache.part = None;
        // A debugger and the sanitizer expect each access at its own statement.
        if self.plan.options.unoptimised || self.plan.options.sanitize {
            return;
        }
        let body = &self.function.body;
        let parts = self.cache.parts.get_or_insert_with(|| {
            let mut parts = Default::default();
            neighbours::find(body, &mut parts);
            parts
        });
        let Some(part) = parts.get(&neighbours::address(stmt)).cloned() else { return };
        let object = self.operand(*stmt.operands()[0]);
        let is_aligned = match stmt.kind {
            StmtKind::Assign(_, ir::Value::LoadElement { class, .. })
            | StmtKind::StoreElement { class, .. } => {
                self.plan.layouts.classes[class].bytes.is_multiple_of(GRANULE)
            }
            _ => true,
        };
        self.cache.part = (!self.is_copy(object)).then_some((neighbours::address(stmt), part, is_aligned));
    }

    /// Cranelift cannot take this sum apart, so it keeps the object alive.
    fn home_of(&mut self, variable: HeapVariable) -> Value {
        let constant = self.word(variable.offset.into());
        let offset = variable.scaled.map_or(constant, |scaled| self.builder.ins().iadd(scaled, constant));
        self.computed_once_sum(variable.object, offset)
    }

    /// Goes on if a table of the mirror has the bit of a home's granule, or lacks it; and otherwise leaves.
    fn require_bit(&mut self, table: usize, home: Value, is_wanted: bool, otherwise: Block) {
        let (table, frame) =
            (self.mirror(table), self.builder.ins().ushr_imm_u(home, i64::from(FRAME.ilog2())));
        let offset = self.builder.ins().ishl_imm_u(frame, 3);
        let entry = self.builder.ins().iadd(table, offset);
        let (bits, granule) = (
            self.load(WORD, TRUSTED, entry, 0),
            self.builder.ins().ushr_imm_u(home, i64::from(GRANULE.ilog2())),
        );
        // A shift takes its count modulo 64. This form is one instruction on x86-64.
        let one = self.word(1);
        let mask = self.builder.ins().ishl(one, granule);
        let (bit, rest) = (self.builder.ins().band(bits, mask), self.new_block());
        let [set, clear] = if is_wanted { [rest, otherwise] } else { [otherwise, rest] };
        self.builder.ins().brif(bit, set, &[], clear, &[]);
        self.enter(rest);
    }

    /// Goes on if every member hits. Gives the first one's home, and the block to which a miss goes.
    fn require_hits(&mut self, table: usize, members: &[Member], is_aligned: bool) -> (Value, Block) {
        let first = members[0].variable;
        let (home, slow) = (self.home_of(first), self.cold_block());
        let mut offsets = Vec::from_iter(members.iter().map(|member| member.variable.offset));
        offsets.sort_unstable();
        for offset in offsets_to_test(&offsets, is_aligned) {
            let tested = self.builder.ins().iadd_imm_s(home, i64::from(offset - first.offset));
            self.require_bit(table, tested, true, slow);
        }
        (home, slow)
    }

    fn copy_of(&mut self, home: Value) -> Value {
        let delta = self.mirror(offset_of!(Mirror, delta));
        self.builder.ins().iadd(home, delta)
    }

    /// `distance` leads from `home` to the member's.
    fn miss(&mut self, call: CacheCall, member: Member, (home, distance): (Value, i32), bits: Option<Value>) {
        let Member { variable, site } = member;
        let outer = std::mem::replace(&mut self.site, site);
        self.store_site();
        let extent = match variable.route {
            Route::Field { extent } | Route::Immutable { extent } => extent,
            Route::Element | Route::Direct => 0,
        };
        let shape = Shape::new(variable.ty.bytes(), extent, self.group(), self.next_permit(bits.is_some()));
        self.cache.permit += usize::from(extent == 0);
        self.site = outer;
        let (shape, home) =
            (self.word(shape.0 as i64), self.builder.ins().iadd_imm_s(home, i64::from(distance)));
        let args: Values = [variable.object, home, shape].into_iter().chain(bits).collect();
        self.call_routine(Routine::Preserving(call), &args);
    }

    fn next_permit(&self, stores: bool) -> usize {
        (2 * self.cache.permit + usize::from(stores)) % PERMITS
    }

    /// Whether a miss is worth the code that asks for a [`Permit`].
    fn may_have_permit(&self, members: &[Member]) -> bool {
        let is_hot = self.loop_depth > 0 && !self.cold && !self.plan.options.unoptimised;
        is_hot
            && matches!(members, [Member { variable, .. }] if variable.route == Route::Element && !variable.ty.is_pointer())
    }

    /// Goes on if the next miss has a [`Permit`] for this home, and uses that. Gives the block for the other case.
    fn use_permit(&mut self, home: Value, stores: bool) -> Block {
        let refused = self.cold_block();
        let (permits, permit) =
            (self.mirror(offset_of!(Mirror, permits)), self.next_permit(stores) * size_of::<Permit>());
        let [start, bytes, uses] =
            [offset_of!(Permit, start), offset_of!(Permit, bytes), offset_of!(Permit, uses)]
                .map(|field| self.load(WORD, TRUSTED, permits, permit + field));
        let offset = self.builder.ins().isub(home, start);
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, bytes);
        for condition in [is_covered, uses] {
            let rest = self.cold_block();
            self.builder.ins().brif(condition, rest, &[], refused, &[]);
            self.enter(rest);
        }
        // A store has found that out already.
        if !stores {
            self.require_bit(offset_of!(Mirror, writable), home, false, refused);
        }
        let left = self.builder.ins().iadd_imm_s(uses, -1);
        self.store(left, permits, permit + offset_of!(Permit, uses));
        refused
    }

    /// Has the machine send the value home, and goes to `join`, if the next miss has a [`Permit`] for that.
    fn write_under_permit(&mut self, variable: HeapVariable, (home, value): (Value, Value), join: Block) {
        let (refused, send) = (self.use_permit(home, true), self.cold_block());
        self.require_bit(offset_of!(Mirror, readable), home, true, send);
        let copy = self.copy_of(home);
        self.store(value, copy, 0);
        self.builder.ins().jump(send, &[]);
        self.enter(send);
        let callee = self.callee(Symbol::Import(WRITE_WORD_SYMBOL.into()), || {
            signature(CallConv::PreserveAll, &[WORD; 3], &[])
        });
        let args = [home, self.widen(value), self.word(variable.ty.bytes().into())];
        self.builder.ins().call(callee, &args);
        self.builder.ins().jump(join, &[]);
        self.enter(refused);
    }

    /// Has the machine fetch the variable, and takes it to `join`, if the next miss has a [`Permit`] for that.
    fn read_under_permit(&mut self, variable: HeapVariable, home: Value, join: Block) {
        let refused = self.use_permit(home, false);
        let (local, mut word) = (self.note(), home);
        let mut found = local;
        if variable.ty.bytes() < 8 {
            let within = self.builder.ins().band_imm_u(home, 7);
            (word, found) = (self.builder.ins().band_imm_s(home, -8), self.builder.ins().iadd(local, within));
        }
        let callee = self.callee(Symbol::Import(READ_WORD_SYMBOL.into()), || {
            signature(CallConv::PreserveAll, &[WORD; 2], &[])
        });
        self.builder.ins().call(callee, &[local, word]);
        let value = self.load(machine_type(variable.ty), TRUSTED, found, 0);
        self.builder.ins().jump(join, &[value.into()]);
        self.enter(refused);
    }

    fn read_copies(&mut self, members: &[Member], is_aligned: bool) -> Values {
        let (first, join) = (members[0].variable, self.new_block());
        let distance = |member: &Member| member.variable.offset - first.offset;
        let (home, slow) = self.require_hits(offset_of!(Mirror, readable), members, is_aligned);
        let copy = self.copy_of(home);
        let hit = |member: &Member| {
            self.builder.ins().load(machine_type(member.variable.ty), TRUSTED, copy, distance(member)).into()
        };
        let values = Vec::from_iter(members.iter().map(hit));
        self.builder.ins().jump(join, &values);

        self.enter(slow);
        let may_have_permit = self.may_have_permit(members);
        self.in_cold_code(|this| {
            if may_have_permit {
                this.read_under_permit(first, home, join);
            }
            let miss = |member: &Member| {
                this.miss(CacheCall::Load, *member, (home, distance(member)), None);
                let view = this.view();
                let found = this.load(WORD, TRUSTED, view, offset_of!(View, loaded));
                this.load(machine_type(member.variable.ty), TRUSTED, found, 0).into()
            };
            let values = Vec::from_iter(members.iter().map(miss));
            this.builder.ins().jump(join, &values);
        });
        self.enter(join);
        members.iter().map(|it| self.builder.append_block_param(join, machine_type(it.variable.ty))).collect()
    }

    pub fn read_cached(&mut self, variable: HeapVariable) -> Value {
        let own = Member { variable, site: self.site };
        match self.cache.part.take() {
            Some((address, Part::Loaded, _)) => return self.cache.loaded[&address],
            Some((_, Part::LoadsAll(others), is_aligned)) => {
                let member = |(_, stmt): &(usize, Stmt)| {
                    let variable = match stmt.kind {
                        StmtKind::Assign(_, ir::Value::LoadField { object, field }) => {
                            self.field(object, field)
                        }
                        StmtKind::Assign(_, ir::Value::LoadElement { rail, class, index, slot }) => {
                            self.element(rail, class, index, slot)
                        }
                        _ => unreachable!("the neighbours of a load are loads"),
                    };
                    Member { variable, site: Some(stmt.site) }
                };
                let members = Vec::from_iter([own].into_iter().chain(others.iter().map(member)));
                let values = self.read_copies(&members, is_aligned);
                self.cache.loaded.extend(others.iter().map(|other| other.0).zip(values[1..].iter().copied()));
                return values[0];
            }
            _ => {}
        }
        let read_copy = |this: &mut Self| this.read_copies(&[own], true)[0];
        if !matches!(variable.route, Route::Immutable { .. }) {
            return read_copy(self);
        }
        let [start, bytes] = [offset_of!(Mirror, heap_start), offset_of!(Mirror, heap_bytes)]
            .map(|field| self.load(WORD, CONSTANT, self.context, offset_of!(Context, mirror) + field));
        let distance = self.builder.ins().isub(variable.object, start);
        let is_constant = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, distance, bytes);
        let read_constant = |this: &mut Self| {
            let address = this.home_of(variable);
            this.load(machine_type(variable.ty), TRUSTED, address, 0)
        };
        self.either(is_constant, read_constant, read_copy)
    }

    pub fn write_cached(&mut self, variable: HeapVariable, value: Value) {
        self.cache.deferred.push((Member { variable, site: self.site }, value));
        let is_aligned = match self.cache.part.take() {
            Some((_, Part::Deferred, _)) => return,
            Some((_, _, is_aligned)) => is_aligned,
            None => true,
        };
        let (members, values): (Vec<Member>, Values) =
            std::mem::take(&mut self.cache.deferred).into_iter().unzip();
        let (first, join) = (members[0].variable, self.new_block());
        let distance = |member: &Member| member.variable.offset - first.offset;
        let (home, slow) = self.require_hits(offset_of!(Mirror, writable), &members, is_aligned);
        // The bits come first: after the stores nothing keeps the object alive, and a dead one has none.
        let (table, word) = (self.mirror(offset_of!(Mirror, dirty)), self.builder.ins().ushr_imm_u(home, 3));
        let entry = self.builder.ins().iadd(table, word);
        for member in &members {
            let (bytes, distance) = (member.variable.ty.bytes(), distance(member));
            if bytes == 8 && first.ty.bytes() == 8 {
                let all = self.integer(types::I8, 0xff);
                self.builder.ins().store(TRUSTED, all, entry, distance / 8);
                continue;
            }
            let own = self.builder.ins().iadd_imm_s(home, i64::from(distance));
            let word = self.builder.ins().ushr_imm_u(own, 3);
            let (entry, bits) =
                (self.builder.ins().iadd(table, word), self.integer(types::I8, (1 << bytes) - 1));
            let (before, shifted) =
                (self.load(types::I8, TRUSTED, entry, 0), self.builder.ins().ishl(bits, own));
            let dirty = self.builder.ins().bor(before, shifted);
            self.store(dirty, entry, 0);
        }
        let copy = self.copy_of(home);
        for (member, &value) in members.iter().zip(&values) {
            self.builder.ins().store(TRUSTED, value, copy, distance(member));
        }
        self.builder.ins().jump(join, &[]);

        self.enter(slow);
        if self.may_have_permit(&members) {
            self.in_cold_code(|this| this.write_under_permit(first, (home, values[0]), join));
        }
        for (member, &value) in members.iter().zip(&values) {
            let bits = self.widen(value);
            self.miss(CacheCall::Store, *member, (home, distance(member)), Some(bits));
        }
        self.builder.ins().jump(join, &[]);
        self.enter(join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tests_cover_every_granule_at_every_alignment() {
        for set in 1u32..1 << 12 {
            let offsets = Vec::from_iter((0..12).filter(|bit| set >> bit & 1 == 1).map(|bit| 6 * bit - 20));
            for start in 0..16 {
                let granule = |offset: &i32| (start + offset).div_euclid(16);
                let tested = Vec::from_iter(offsets_to_test(&offsets, start == 0).iter().map(granule));
                assert!(offsets.iter().all(|it| tested.contains(&granule(it))), "{offsets:?} from {start}");
            }
        }
    }
}
