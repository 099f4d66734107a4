//! A writeback before each release, and an invalidation after each acquire.

use std::mem::take;

use smallvec::smallvec;
use xten_ir::sync::{Event, When};
use xten_ir::{
    Barrier, BinaryOp, Block, Callee, Copying, EntitySet, FuncId, Function, Operand, Program, Scope, SiteId,
    Stmt, StmtKind, SyncOp, Ty, Value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Release,
    Acquire,
}

/// Inserts every barrier, but for the kind that a test of the target wants to `omit`.
pub fn insert(program: &mut Program, omit: Option<Kind>) {
    let mut initialisers = EntitySet::new();
    for field in program.statics.values() {
        initialisers.insert(field.initialiser);
    }
    let callbacks = callbacks(program);
    for (id, function) in program.functions.iter_mut() {
        let Some(site) = function.body.last().map(|stmt| stmt.site) else { continue };
        let body = take(&mut function.body);
        let mut inserter = Inserter { function, omit };
        let mut body = inserter.block(body);
        if initialisers.contains(id) {
            body = inserter.ending_in(Event::StaticInitialised, body, site);
        } else if callbacks.contains(id) {
            inserter.bracket(Event::ActivityStart, &mut body, Event::ActivityEnd, site);
        } else if program.entries.contains(&id) {
            body = inserter.ending_in(Event::ActivityEnd, body, site);
        }
        function.body = body;
    }
}

/// The functions that a failed check or the runtime calls. The runtime reads and writes home memory, like
/// another activity, so these acquire when they start and release when they end.
pub fn callbacks(program: &Program) -> EntitySet<FuncId> {
    let mut callbacks = EntitySet::new();
    callbacks.extend(program.hooks.values().copied());
    for class in program.classes.values() {
        match class.copying {
            Copying::Fields { after } => callbacks.extend(after),
            Copying::Custom { write, read } => callbacks.extend([write, read]),
            Copying::Refused => {}
        }
    }
    callbacks
}

struct Inserter<'a> {
    function: &'a mut Function,
    omit: Option<Kind>,
}

impl Inserter<'_> {
    fn block(&mut self, block: Block) -> Block {
        let mut out = Vec::with_capacity(block.len());
        for mut stmt in block {
            for inner in stmt.blocks_mut() {
                *inner = self.block(take(inner));
            }
            self.statement(stmt, &mut out);
        }
        out
    }

    fn statement(&mut self, mut stmt: Stmt, out: &mut Block) {
        let site = stmt.site;
        match &mut stmt.kind {
            StmtKind::Call { callee: Callee::Sync(op), .. } => self.call(*op, stmt, out),
            StmtKind::Call { callee: Callee::Static(_), .. } => {
                let mut after = self.acquire(Event::StaticRead, site);
                for stmt in &mut after {
                    stmt.kind = StmtKind::Barrier(Barrier::InvalidateForStatics);
                }
                out.extend(followed_by(vec![stmt], after, site));
            }
            // These are the two halves of the copy that `at` makes.
            StmtKind::Call { callee, .. } if callee.effects().is_some_and(|row| row.copies_objects()) => {
                out.extend(self.release(Event::AtDeparture, site));
                out.extend(followed_by(vec![stmt], self.acquire(Event::AtArrival, site), site));
            }
            StmtKind::Async(region) => {
                self.bracket(Event::ActivityStart, &mut region.body, Event::ActivityEnd, site);
                out.extend(self.release(Event::Spawn, site));
                out.push(stmt);
            }
            StmtKind::Finish(region) => {
                if region.clock.is_some() {
                    region.body = self.ending_in(Event::FinishDropsClock, take(&mut region.body), site);
                }
                out.extend(followed_by(vec![stmt], self.acquire(Event::FinishEnd, site), site));
            }
            StmtKind::At(region) => {
                self.bracket(Event::AtArrival, &mut region.body, Event::AtDeparture, site);
                out.extend(self.release(Event::AtDeparture, site));
                out.extend(followed_by(vec![stmt], self.acquire(Event::AtArrival, site), site));
            }
            StmtKind::Atomic { body } => {
                self.bracket(Event::AtomicStart, body, Event::AtomicEnd, site);
                out.push(stmt);
            }
            StmtKind::When { test, body, .. } => {
                self.bracket(Event::WhenTest, test, Event::AtomicEnd, site);
                *body = self.ending_in(Event::AtomicEnd, take(body), site);
                out.push(stmt);
            }
            _ => out.push(stmt),
        }
    }

    /// A call that throws has acquired nothing, so its invalidation is on the normal path alone.
    fn call(&mut self, op: SyncOp, stmt: Stmt, out: &mut Block) {
        let StmtKind::Call { results, args, .. } = &stmt.kind else { unreachable!("the caller matched it") };
        let site = stmt.site;
        let mut before = self.release(Event::Call(op), site);
        let mut after = self.acquire(Event::Call(op), site);
        match op {
            SyncOp::Lock | SyncOp::TryLock => after = self.unless_reentered(args[0], after, site),
            SyncOp::Unlock => before = self.unless_reentered(args[0], before, site),
            _ => {}
        }
        if op.semantics().acquires == When::OnSuccess && !after.is_empty() {
            after = vec![only_if(results[0].into(), after, site)];
        }
        out.extend(before);
        out.push(stmt);
        out.extend(after);
    }

    /// Only the outermost hold of a lock orders anything.
    fn unless_reentered(&mut self, lock: Operand, barriers: Block, site: SiteId) -> Block {
        if barriers.is_empty() {
            return barriers;
        }
        let (holds, outermost) = (self.function.new_local(Ty::I32), self.function.new_local(Ty::Bool));
        let callee = Callee::Sync(SyncOp::HoldCount);
        let is_one = Value::Binary(BinaryOp::Eq, holds.into(), Operand::int(Ty::I32, 1));
        vec![
            Stmt { kind: StmtKind::Call { results: smallvec![holds], callee, args: smallvec![lock] }, site },
            Stmt { kind: StmtKind::Assign(outermost, is_one), site },
            only_if(outermost.into(), barriers, site),
        ]
    }

    fn bracket(&self, start: Event, body: &mut Block, end: Event, site: SiteId) {
        let rest = self.ending_in(end, take(body), site);
        *body = self.acquire(start, site);
        body.extend(rest);
    }

    fn ending_in(&self, event: Event, body: Block, site: SiteId) -> Block {
        followed_by(body, self.release(event, site), site)
    }

    fn release(&self, event: Event, site: SiteId) -> Block {
        let wanted = event.semantics().releases && self.omit != Some(Kind::Release);
        Vec::from_iter(
            wanted.then_some(Stmt { kind: StmtKind::Barrier(Barrier::Writeback(Scope::EVERYTHING)), site }),
        )
    }

    fn acquire(&self, event: Event, site: SiteId) -> Block {
        let wanted = event.semantics().acquires != When::Never && self.omit != Some(Kind::Acquire);
        Vec::from_iter(
            wanted.then_some(Stmt { kind: StmtKind::Barrier(Barrier::Invalidate(Scope::EVERYTHING)), site }),
        )
    }
}

fn only_if(condition: Operand, then: Block, site: SiteId) -> Stmt {
    Stmt { kind: StmtKind::If { condition, then, otherwise: Vec::new() }, site }
}

/// Runs `barriers` however control leaves `body`.
fn followed_by(mut body: Block, barriers: Block, site: SiteId) -> Block {
    if barriers.is_empty() || body.iter().all(always_completes) {
        body.extend(barriers);
        return body;
    }
    vec![Stmt { kind: StmtKind::Finally { body, cleanup: barriers }, site }]
}

fn always_completes(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Assign(..)
        | StmtKind::StoreField { .. }
        | StmtKind::StoreElement { .. }
        | StmtKind::Barrier(_) => true,
        StmtKind::If { .. } | StmtKind::For(_) => stmt.blocks().into_iter().flatten().all(always_completes),
        _ => false,
    }
}
