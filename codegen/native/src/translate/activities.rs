//! `finish`, `async`, `at`, `atomic` and `when`.

use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::Entry;
use xten_abi::cache::{CacheCall, Mark};
use xten_abi::layout::FINISH_BYTES;
use xten_ir::{Async, At, Block, Callee, Finish, Operand, Stmt, StmtKind};

use super::cache::Route;
use super::memory::HeapVariable;
use super::{TRUSTED, Translator, WORD};
use crate::data::Address;
use crate::plan::Record;

impl Translator<'_> {
    pub fn finish(&mut self, region: &Finish) {
        let frame = self.stack_space(FINISH_BYTES);
        if region.clock.is_none() && region.collector.is_none() {
            self.call_entry(Entry::FinishEnter, &[frame]);
        } else {
            let [clock, collector] =
                [region.clock, region.collector].map(|part| self.operand(part.unwrap_or(Operand::NULL)));
            let clock_id = region.clock.map_or(clock, |clock| self.clock_id(clock));
            self.call_entry(Entry::FinishEnterWith, &[frame, clock, clock_id, collector]);
        }
        self.intercepting(
            |this| this.block(&region.body),
            |this, thrown| {
                if let Some(clock) = region.clock {
                    this.when_verifying(|this| {
                        let id = this.clock_id(clock);
                        this.mark(Mark::Arrive, Some(id));
                    });
                }
                let thrown = thrown.unwrap_or_else(|| this.word(0));
                let gathered = this.call_entry_unchecked(Entry::FinishExit, &[frame, thrown]);
                this.mark(Mark::Join, Some(frame));
                gathered
            },
        );
    }

    pub fn spawn(&mut self, stmt: &Stmt, region: &Async) {
        let record = self.captures(stmt);
        self.mark(Mark::Spawn, Some(record));
        if region.counted && region.clocks.is_empty() {
            self.call_entry(Entry::Async, &[record]);
            return;
        }
        let clock_ids = self.stack_space(8 * region.clocks.len().max(1) as u32);
        for (index, &clock) in region.clocks.iter().enumerate() {
            let id = self.clock_id(clock);
            self.store(id, clock_ids, 8 * index);
        }
        let (count, counted) = (self.word(region.clocks.len() as i64), self.word(region.counted.into()));
        self.call_entry(Entry::AsyncWith, &[record, clock_ids, count, counted]);
    }

    pub fn at(&mut self, stmt: &Stmt, region: &At) {
        let (place, record, result) = (self.operand(region.place), self.captures(stmt), self.stack_space(8));
        let (entry, last) = match only_spawn(&region.body).filter(|_| region.results.is_empty()) {
            Some(spawn) => (Entry::AtAsync, self.word((!spawn.clocks.is_empty()).into())),
            None => (Entry::At, result),
        };
        let thrown = self.call_entry_unchecked(entry, &[place, record, last]);
        thrown.into_iter().for_each(|thrown| self.throw_unless_null(thrown));
        if !region.results.is_empty() {
            let results = self.load(WORD, TRUSTED, result, 0);
            self.unpack(&self.plan.reach.regions[self.plan.reach.region_of(stmt)].results, results);
        }
    }

    fn captures(&mut self, stmt: &Stmt) -> Value {
        let id = self.plan.reach.region_of(stmt);
        self.pack(&self.plan.reach.regions[id].captures, self.plan.addresses.records[id].0)
    }

    pub fn pack(&mut self, record: &Record, class: Address) -> Value {
        let object = self.allocate(class, record.shape.bytes);
        let route = Route::Field { extent: record.shape.bytes };
        for (transfer, &(ty, offset)) in record.transfers.iter().zip(&record.shape.slots) {
            let value = self.operand(transfer.from);
            self.write(HeapVariable::at(object, offset, ty, route), value);
        }
        if self.plan.options.noncoherent {
            self.call_cache(CacheCall::SendRecord, &[object]);
        }
        object
    }

    pub fn unpack(&mut self, record: &Record, object: Value) {
        let route = Route::Field { extent: record.shape.bytes };
        for (transfer, &(ty, offset)) in record.transfers.iter().zip(&record.shape.slots) {
            let value = self.read(HeapVariable::at(object, offset, ty, route));
            self.assign(transfer.to, value);
        }
    }

    pub fn atomic(&mut self, body: &Block) {
        self.call_entry(Entry::AtomicEnter, &[]);
        self.mark(Mark::EnterSection, None);
        self.guarded(|this| this.block(body), Self::end_atomic);
    }

    pub fn when(&mut self, test: &Block, condition: Operand, body: &Block) {
        let site = self.site;
        self.call_entry(Entry::WhenEnter, &[]);
        let attempts = |this: &mut Self| {
            let attempt = this.new_block();
            this.jump(attempt, &[]);
            this.builder.switch_to_block(attempt);
            this.open = true;
            this.mark(Mark::EnterSection, None);
            this.block(test);
            if this.open {
                let (condition, passed, failed) =
                    (this.operand(condition), this.new_block(), this.new_block());
                this.builder.ins().brif(condition, passed, &[], failed, &[]);
                this.enter(failed);
                this.site = site;
                this.mark(Mark::LeaveSection, None);
                this.call_entry(Entry::WhenWait, &[]);
                this.jump(attempt, &[]);
                this.enter(passed);
            }
            this.builder.seal_block(attempt);
            this.block(body);
        };
        self.guarded(attempts, Self::end_atomic);
    }

    fn end_atomic(&mut self) {
        self.mark(Mark::LeaveSection, None);
        self.call_entry(Entry::AtomicExit, &[]);
    }
}

/// Whether this is the body of an `at (p) async`. Before the spawn, that only finds its clocks.
fn only_spawn(body: &Block) -> Option<&Async> {
    let is_barrier = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Barrier(_));
    let prepares = |stmt: &&Stmt| {
        use StmtKind::*;
        matches!(stmt.kind, Assign(..) | Check(_) | Barrier(_) | Call { callee: Callee::Intrinsic(_), .. })
    };
    let mut rest = body.iter().skip_while(prepares);
    let spawn = match rest.next().map(|stmt| &stmt.kind) {
        Some(StmtKind::Async(spawn)) => Some(&**spawn),
        Some(StmtKind::Finally { body, cleanup }) if cleanup.iter().all(is_barrier) => only_spawn(body),
        _ => None,
    };
    spawn.filter(|_| rest.all(is_barrier))
}
