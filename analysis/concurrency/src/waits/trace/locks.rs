//! Locks, latches and atomic variables, and what an activity holds while it waits.

use std::rc::Rc;

use xten_ir::{BinaryOp, Local, Operand, Stmt, SyncOp, Ty};

use super::store::{Own, REGISTERED};
use super::{Concerns, HeldClock, HeldLock, Holdings, Signal, Slot, Taking, Tracer, WaitKind};
use crate::ledger::WaitGap;
use crate::waits::logic::{Guard, Leaf, Ref, Value};

impl Tracer<'_> {
    /// Gives the operation's result, if it has one that is known.
    pub(super) fn synchronize(
        &mut self,
        stmt: &Stmt,
        op: SyncOp,
        args: &[Operand],
        results: &[Local],
    ) -> Option<Value> {
        use SyncOp::*;
        if op.semantics().illegal_in_atomic && self.scope.atomic.is_some() {
            self.scope.atomic = self.refuse_in_atomic(stmt);
            return None;
        }
        if self.relevance.left_out.contains(&self.frame.instance) {
            return None;
        }
        self.atomic_step += 1;
        self.note_progress();
        let target = args.first().map(|&target| self.operand(target)).unwrap_or_default();
        if matches!(op, Unlock | MonitorAwait | MonitorNotify) {
            self.for_each_synchronizer(stmt, &target, |tracer, lock| tracer.require_held(stmt, lock));
        }
        match op {
            Lock => self.for_each_synchronizer(stmt, &target, |tracer, lock| tracer.lock(stmt, lock)),
            TryLock => {
                let taken = self.logic.coin(&self.loops);
                self.where_holds(taken, |tracer| {
                    tracer.for_each_synchronizer(stmt, &target, |tracer, lock| tracer.take_lock(stmt, lock));
                });
                return Some(self.logic.boolean(taken));
            }
            Unlock => self.for_each_synchronizer(stmt, &target, Self::unlock),
            HoldCount => return self.own_value(Own::Holds, &target),
            MonitorAwait => {
                self.for_each_synchronizer(stmt, &target, |tracer, lock| tracer.await_monitor(stmt, lock))
            }
            MonitorNotify | LatchOpen => self.for_each_synchronizer(stmt, &target, |tracer, target| {
                let point = tracer.point(stmt);
                tracer.trace.signals.push(Signal { point, target: target.clone() });
            }),
            LatchAwait => self.for_each_synchronizer(stmt, &target, |tracer, latch| {
                tracer.wait(stmt, WaitKind::Latch(latch.clone()));
            }),
            GuardEnter | GuardExit => self.scope.in_guard = op == GuardEnter,
            LatchAwaitFor | LatchIsOpen => {}
            AtomicGet | AtomicSet | AtomicSwap | AtomicAdd | AtomicCompareAndSet => {
                return self.atomic_variable(stmt, op, args, results);
            }
            ClockMake | ClockResume | ClockAdvance | ClockDrop | ClockResumeAll | ClockAdvanceAll
            | ClockRegistered | ClockPhase => return self.clock_operation(stmt, op, &target),
        }
        None
    }

    pub(super) fn for_each_synchronizer(
        &mut self,
        stmt: &Stmt,
        value: &Value,
        mut action: impl FnMut(&mut Self, &Ref),
    ) {
        for (guard, leaf) in value.cases() {
            match leaf {
                Leaf::Ref(known) => self.where_holds(*guard, |tracer| action(tracer, known)),
                // Null; or unknown and also one of the named objects, which stand in for it.
                Leaf::Number(_) if leaf.as_constant() == Some(0) || value.refs().next().is_some() => {}
                Leaf::Number(_) => {
                    let targets = stmt
                        .operands()
                        .into_iter()
                        .flat_map(|&it| self.base.points_to(self.frame.instance, it));
                    let concerns = Concerns::Objects(targets.copied().collect());
                    self.where_holds(*guard, |tracer| {
                        tracer.gap(stmt, WaitGap::UnknownSynchronizer, concerns)
                    });
                }
            }
        }
    }

    /// What this activity has of the clock or lock, if that is known.
    pub(super) fn own_value(&mut self, own: Own, target: &Value) -> Option<Value> {
        let mut read =
            |(guard, known): (Guard, &Ref)| (guard, self.read(self.own(own, known.object), &known.index));
        let options: Vec<_> = target.refs().map(&mut read).collect();
        (!options.is_empty()).then(|| self.logic.select(options))
    }

    pub(super) fn lock(&mut self, stmt: &Stmt, lock: &Ref) {
        let holds = self.read(self.own(Own::Holds, lock.object), &lock.index);
        let again = self.logic.is_positive(&holds);
        let first_time = self.logic.not(again);
        self.where_holds(first_time, |tracer| tracer.wait(stmt, WaitKind::Lock(lock.clone())));
        self.take_lock(stmt, lock);
    }

    fn take_lock(&mut self, stmt: &Stmt, lock: &Ref) {
        let taking = Taking { point: self.point(stmt), index: lock.index.clone(), thrown: None };
        self.history.taken.insert((self.activity, lock.object), taking);
        self.add_to(self.own(Own::Holds, lock.object), &lock.index, 1);
    }

    /// The exception that it would throw is not followed. A library's callers may hold the lock.
    fn require_held(&mut self, stmt: &Stmt, lock: &Ref) {
        let holds = self.read(self.own(Own::Holds, lock.object), &lock.index);
        let is_held = self.logic.is_positive(&holds);
        let throws = self.logic.unless(self.path, is_held);
        if throws != Guard::FALSE
            && !self.program.is_library
            && self.is_proving()
            && self.logic.may_hold(&[throws])
        {
            self.gap(stmt, WaitGap::Unheld, Concerns::Objects(Vec::new()));
        }
    }

    pub(super) fn unlock(&mut self, lock: &Ref) {
        self.add_to(self.own(Own::Holds, lock.object), &lock.index, -1);
    }

    /// It gives up this lock for the wait, and keeps all others.
    fn await_monitor(&mut self, stmt: &Stmt, monitor: &Ref) {
        let cell = self.own(Own::Holds, monitor.object);
        let held = self.store.get(cell);
        self.write(cell, &monitor.index, &Value::default());
        self.wait(stmt, WaitKind::Monitor(monitor.clone()));
        self.wait(stmt, WaitKind::Lock(monitor.clone()));
        self.store.set(cell, held);
    }

    /// Remembers the statement as a way to leave each lock that is now held.
    pub(super) fn note_throw(&mut self, stmt: &Stmt) {
        for lock in self.store.held(self.activity, Own::Holds) {
            let spot = self.spot(stmt);
            self.history.taken.entry((self.activity, lock)).and_modify(|taken| taken.thrown = Some(spot));
        }
    }

    fn atomic_variable(
        &mut self,
        stmt: &Stmt,
        op: SyncOp,
        args: &[Operand],
        results: &[Local],
    ) -> Option<Value> {
        let Ty::Ref(class) = self.frame.function.type_of(args[0]) else { return None };
        let &field = self.program.classes[class].fields.first()?;
        let (variable, slot, ty) = (self.operand(args[0]), Slot::Field(field), self.program.fields[field].ty);
        let mut expected = super::heap::Expected { ty, targets: &[] };
        if let Some(&result) = results.first().filter(|_| op != SyncOp::AtomicCompareAndSet) {
            expected = self.expected(result);
        }

        let old = self.load(&variable, slot, None, expected);
        let mut new = self.operand(args[args.len() - 1]);
        let mut succeeds = Value::number(1);
        match op {
            SyncOp::AtomicGet => return Some(old),
            SyncOp::AtomicAdd => new = self.binary(BinaryOp::Add, ty, &old, &new),
            SyncOp::AtomicCompareAndSet => {
                let wanted = self.operand(args[1]);
                // Floats are compared by their bits.
                succeeds = self.binary(BinaryOp::Eq, if ty.is_float() { Ty::U64 } else { ty }, &old, &wanted);
                // A string is not told from its copy.
                if ty == Ty::Ref(xten_ir::Program::STRING) && args[1] != Operand::NULL {
                    let is_same = self.expected_failure();
                    succeeds = self.logic.boolean(is_same);
                }
            }
            _ => {}
        }
        let stores = self.logic.is_positive(&succeeds);
        self.where_holds(stores, |tracer| tracer.store_in(stmt, &variable, slot, None, &new));
        Some(if op == SyncOp::AtomicCompareAndSet { succeeds } else { old })
    }

    pub(super) fn holdings(&mut self) -> Rc<Holdings> {
        let mut holdings = Holdings::default();
        self.store.note_survey(self.activity);
        for object in self.store.held(self.activity, Own::Status) {
            self.logic.spend(1);
            let status = self.read_all(self.own(Own::Status, object));
            let registered = self.logic.is(&status, REGISTERED);
            if registered != Guard::FALSE {
                let every = self.every_index(self.own(Own::Status, object));
                let phase = self.phase(&Ref { object, index: every });
                let resumed = self.read_all(self.own(Own::Resumed, object));
                let (registered, pending) =
                    (self.logic.boolean(registered), self.logic.add(&phase, &resumed));
                let is_family = self.info(object).dimensions > 0;
                holdings.clocks.push(HeldClock { object, is_family, registered, phase, pending });
            }
        }
        for object in self.store.held(self.activity, Own::Holds) {
            self.logic.spend(1);
            let count = self.read_all(self.own(Own::Holds, object));
            if self.logic.is_positive(&count) != Guard::FALSE
                && let Some(taken) = self.history.taken.get(&(self.activity, object)).cloned()
            {
                holdings.locks.push(HeldLock { object, count, taken });
            }
        }
        Rc::new(holdings)
    }
}
