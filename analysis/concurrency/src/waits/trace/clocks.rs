//! Clocks: who is registered on which, in what phase, and whether it has resumed.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Hook, Stmt, SyncOp};
use xten_omega::Linear;

use super::store::{Cell, DROPPED, Own, REGISTERED};
use super::{ActivityId, ClockUse, Concerns, Misuse, Point, SpotId, Taking, Tracer, Unregistered, WaitKind};
use crate::ledger::WaitGap;
use crate::waits::logic::{Guard, Object, Precision, Ref, Value};

/// Where things were done, for the labels of findings.
#[derive(Default)]
pub(super) struct History {
    pub made: FxHashMap<Object, Point>,
    pub implicit: FxHashSet<Object>,
    pub resumed: FxHashMap<(ActivityId, Object), SpotId>,
    dropped: FxHashMap<(ActivityId, Object), Vec<Point>>,
    pub taken: FxHashMap<(ActivityId, Object), Taking>,
}

impl Tracer<'_> {
    pub(super) fn clock_operation(&mut self, stmt: &Stmt, op: SyncOp, clock: &Value) -> Option<Value> {
        match op {
            SyncOp::ClockMake => {
                self.for_each_synchronizer(stmt, clock, |tracer, clock| tracer.make(stmt, clock))
            }
            SyncOp::ClockRegistered => {
                let status = self.own_value(Own::Status, clock)?;
                let registered = self.logic.is(&status, REGISTERED);
                return Some(self.logic.boolean(registered));
            }
            SyncOp::ClockPhase => {
                self.require_registration(stmt, clock, ClockUse::Phase);
                let phases: Vec<_> = clock.refs().map(|(guard, clock)| (guard, self.phase(clock))).collect();
                let is_known = clock.refs().all(|(_, clock)| !self.trace.given.contains(&clock.object));
                return (is_known && !phases.is_empty()).then(|| self.logic.select(phases));
            }
            SyncOp::ClockResume => {
                self.require_registration(stmt, clock, ClockUse::Resume);
                self.for_each_held(clock, |tracer, clock| {
                    tracer.check_first_resume(stmt, clock);
                    tracer.resume(stmt, clock);
                });
            }
            SyncOp::ClockAdvance => {
                self.require_registration(stmt, clock, ClockUse::Advance);
                self.for_each_held(clock, |tracer, clock| tracer.advance(stmt, clock));
            }
            SyncOp::ClockDrop => {
                self.require_registration(stmt, clock, ClockUse::Drop);
                self.drop_clock(stmt, clock);
            }
            SyncOp::ClockResumeAll => {
                self.for_each_own_clock(|tracer, clock| {
                    tracer.check_inside_finish(stmt, clock, true);
                    tracer.check_first_resume(stmt, clock);
                });
                self.set_all_resumed(stmt, true);
            }
            _ => self.advance_all(stmt),
        }
        None
    }

    fn make(&mut self, stmt: &Stmt, clock: &Ref) {
        let point = self.point(stmt);
        self.history.made.insert(clock.object, point);
        // The runtime keeps the clock's identity in the first field.
        let identity = self.program.classes[self.info(clock.object).class].fields.first();
        self.knowledge.shared.extend(identity.map(|&field| (clock.object, super::Slot::Field(field))));
        // A static is initialised at every place, but `main` runs at the first.
        let is_static = self.loops.first() == Some(&self.logic.index(0));
        let at_home = if is_static { self.logic.equal(&clock.index[0], 0) } else { Guard::TRUE };
        let rounds = self.read(Cell::Rounds(self.activity), &[]);
        let offset = Value::number(Linear::constant(1) - self.logic.collapse(&rounds));
        self.where_holds(at_home, |tracer| {
            tracer.write(tracer.own(Own::Status, clock.object), &clock.index, &Value::number(REGISTERED));
            tracer.write(tracer.own(Own::Offset, clock.object), &clock.index, &offset);
        });
    }

    pub(super) fn phase(&mut self, clock: &Ref) -> Value {
        let rounds = self.read(Cell::Rounds(self.activity), &[]);
        let offset = self.read(self.own(Own::Offset, clock.object), &clock.index);
        self.logic.add(&rounds, &offset)
    }

    pub(super) fn is_registered(&mut self, clock: &Ref) -> Guard {
        let status = self.read(self.own(Own::Status, clock.object), &clock.index);
        self.logic.is(&status, REGISTERED)
    }

    /// Acts on each clock that the value may be, where the activity is registered on it.
    fn for_each_held(&mut self, value: &Value, mut action: impl FnMut(&mut Self, &Ref)) {
        for (guard, clock) in value.refs() {
            self.where_holds(guard, |tracer| {
                // Of a family it is not always plain, and a misuse is reported on its own account.
                let registered = tracer.is_registered(clock);
                let plain = clock.index.is_empty() || registered == Guard::FALSE;
                tracer.where_holds(if plain { registered } else { Guard::TRUE }, |tracer| {
                    action(tracer, clock)
                });
            });
        }
    }

    /// Acts on each clock of the activity. Of a family it picks any one, and so it must not change it.
    pub(super) fn for_each_own_clock(&mut self, mut action: impl FnMut(&mut Self, &Ref)) {
        self.store.note_survey(self.activity);
        for object in self.store.held(self.activity, Own::Status) {
            let dimensions = 0..self.info(object).dimensions;
            let index = dimensions.map(|_| self.logic.fresh(&self.loops, Precision::Exact).into()).collect();
            let clock = Ref { object, index };
            let registered = self.is_registered(&clock);
            self.where_holds(registered, |tracer| action(tracer, &clock));
        }
    }

    fn resume(&mut self, stmt: &Stmt, clock: &Ref) {
        let spot = self.spot(stmt);
        self.history.resumed.insert((self.activity, clock.object), spot);
        self.write(self.own(Own::Resumed, clock.object), &clock.index, &Value::number(1));
    }

    fn advance(&mut self, stmt: &Stmt, clock: &Ref) {
        self.resume(stmt, clock);
        self.check_all_resumed(stmt);
        let phase = self.phase(clock);
        self.wait(stmt, WaitKind::Advance { clock: clock.clone(), phase, all: false });
        self.write(self.own(Own::Resumed, clock.object), &clock.index, &Value::default());
        self.add_to(self.own(Own::Offset, clock.object), &clock.index, 1);
    }

    fn set_all_resumed(&mut self, stmt: &Stmt, resumed: bool) {
        let spot = self.spot(stmt);
        for object in self.store.held(self.activity, Own::Status) {
            let index = self.every_index(self.own(Own::Status, object));
            let clock = Ref { object, index };
            let registered = if resumed { self.is_registered(&clock) } else { Guard::TRUE };
            self.history.resumed.insert((self.activity, object), spot);
            let value = Value::number(i128::from(resumed));
            self.where_holds(registered, |tracer| tracer.write_all(tracer.own(Own::Resumed, object), &value));
        }
    }

    fn advance_all(&mut self, stmt: &Stmt) {
        self.set_all_resumed(stmt, true);
        let (holdings, spot) = (self.holdings(), self.spot(stmt));
        self.for_each_own_clock(|tracer, clock| {
            tracer.check_inside_finish(stmt, clock, true);
            let kind = WaitKind::Advance { clock: clock.clone(), phase: tracer.phase(clock), all: true };
            let point = tracer.point_at(spot);
            tracer.note_wait(point, kind, holdings.clone());
        });
        self.set_all_resumed(stmt, false);
        self.add_to(Cell::Rounds(self.activity), &[], 1);
    }

    pub(super) fn drop_clock(&mut self, stmt: &Stmt, clock: &Value) {
        self.for_each_held(clock, |tracer, clock| {
            let point = tracer.point(stmt);
            let drops = tracer.history.dropped.entry((tracer.activity, clock.object)).or_default();
            drops.push(point);
            tracer.write(tracer.own(Own::Status, clock.object), &clock.index, &Value::number(DROPPED));
        });
    }

    /// Gives the new activity the listed clocks as its parent has them.
    pub(super) fn inherit_clocks(&mut self, parent: ActivityId, clocks: &[Value]) {
        let rounds = self.read(Cell::Rounds(parent), &[]);
        self.store.set(Cell::Rounds(self.activity), rounds);
        for (guard, clock) in clocks.iter().flat_map(Value::refs) {
            if let Some(&spot) = self.history.resumed.get(&(parent, clock.object)) {
                self.history.resumed.insert((self.activity, clock.object), spot);
            }
            self.where_holds(guard, |tracer| {
                tracer.write(tracer.own(Own::Status, clock.object), &clock.index, &Value::number(REGISTERED));
                for own in [Own::Resumed, Own::Offset] {
                    let inherited = tracer.read(Cell::Own(parent, own, clock.object), &clock.index);
                    tracer.write(tracer.own(own, clock.object), &clock.index, &inherited);
                }
            });
        }
    }

    /// The clock of a `clocked finish` counts as made inside it.
    pub(super) fn adopt_implicit_clock(&mut self, clock: &Value) {
        for (_, clock) in clock.refs() {
            self.history.implicit.insert(clock.object);
            self.history.made.entry(clock.object).and_modify(|made| made.time = self.time);
        }
    }

    pub(super) fn implicit_clock(&mut self, stmt: &Stmt) -> Option<Value> {
        if self.scope.implicit_clock.is_none() && !self.program.is_library {
            let (point, cause) = (self.point(stmt), Unregistered::NoImplicitClock);
            self.trace.misuses.push(Misuse { point, action: ClockUse::Spawn, cause, made: None });
        }
        Some(self.scope.implicit_clock.clone().unwrap_or_default())
    }

    /// Notes the paths on which the use throws. They go on, so that later mistakes are found too.
    pub(super) fn require_registration(&mut self, stmt: &Stmt, value: &Value, action: ClockUse) {
        let mut throws = Guard::FALSE;
        self.for_each_synchronizer(stmt, value, |tracer, clock| {
            let status = tracer.read(tracer.own(Own::Status, clock.object), &clock.index);
            let (dropped, never) =
                (tracer.logic.is(&status, DROPPED), tracer.never_registered(clock, &status));
            let is_foreign = tracer.trace.given.contains(&clock.object) && !tracer.program.is_library;
            if is_foreign {
                let concerns = Concerns::Objects(tracer.info(clock.object).source.into_iter().collect());
                return tracer
                    .where_holds(never, |tracer| tracer.gap(stmt, WaitGap::UnknownSynchronizer, concerns));
            }
            if tracer.may_be_of_other_invocation(clock) && tracer.is_proving() {
                tracer.gap(stmt, WaitGap::Recursion, Concerns::Objects(Vec::new()));
            }
            let drops = tracer.history.dropped.get(&(tracer.activity, clock.object));
            let drops = drops.into_iter().flatten().rev().take(8).cloned().collect();
            for (condition, cause) in [(dropped, Unregistered::Dropped(drops)), (never, Unregistered::Never)]
            {
                tracer.where_holds(condition, |tracer| {
                    throws = tracer.logic.or(throws, tracer.path);
                    let (point, made) = (tracer.point(stmt), tracer.made_at(clock.object));
                    tracer.trace.misuses.push(Misuse { point, action, cause, made });
                });
            }
            let registered = tracer.logic.is(&status, REGISTERED);
            tracer.where_holds(registered, |tracer| tracer.check_inside_finish(stmt, clock, false));
        });
        self.throw_if_caught(throws, Hook::ClockUse);
    }

    /// The summary of a recursion does not say what became of the clocks that its other invocations made.
    fn may_be_of_other_invocation(&self, clock: &Ref) -> bool {
        let is_current =
            |at: usize| self.loops.get(at).is_some_and(|&counter| clock.index[at] == counter.into());
        self.info(clock.object).invocation.is_some_and(|at| !is_current(at))
    }

    /// An activity was registered on every clock of a family that it made, wherever the index came from.
    fn never_registered(&mut self, clock: &Ref, status: &Value) -> Guard {
        let never = self.logic.is(status, 0);
        match self.history.made.get(&clock.object) {
            Some(made) if made.activity == self.activity && !clock.index.is_empty() => {
                let spawned_in = self.loops[..self.trace.depth(self.activity)].iter();
                let own: Vec<Linear> = spawned_in.map(|&counter| counter.into()).collect();
                let is_own = self.logic.all_equal(&own, &clock.index);
                self.logic.unless(never, is_own)
            }
            _ => never,
        }
    }

    pub(super) fn made_at(&self, clock: Object) -> Option<SpotId> {
        self.history.made.get(&clock).map(|made| made.spot)
    }
}
