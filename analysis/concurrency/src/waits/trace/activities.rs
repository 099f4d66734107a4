//! `async`, `finish`, `atomic` and `when`.

use std::rc::Rc;

use xten_ir::{Async, Hook, Operand, Program, Stmt};

use super::heap::Watch;
use super::relevance::illegal_in_atomic;
use super::statements::Destination;
use super::store::Cell;
use super::{
    Activity, ActivityId, ClockUse, Concerns, Finish, FinishId, Holdings, Illegal, Point, SpotId,
    Surroundings, Tracer, Wait, WaitKind,
};
use crate::ledger::WaitGap;
use crate::waits::logic::{Guard, Value};

/// What to go back to when an activity ends.
pub(super) struct Parent {
    activity: ActivityId,
    scope: Surroundings,
    path: Guard,
}

impl<'a> Tracer<'a> {
    pub(super) fn begin_activity(&mut self, spot: SpotId, finish: Option<FinishId>) -> Parent {
        let parent = Parent { activity: self.activity, scope: self.scope.clone(), path: self.path };
        let (spawn, entry) = (Some(self.point_at(spot)), self.trace.activities[self.activity].entry);
        self.trace.activities.push(Activity { spawn, finish, entry, running: true });
        self.activity = self.trace.activities.len() - 1;
        (self.scope.finish, self.scope.atomic) = (finish, None);
        self.scope.in_guard = false;
        // A handler outside the `finish` provides for the activity's failures, if anything does.
        if !self.scope.provides_for_children {
            self.scope.catches.clear();
        }
        parent
    }

    pub(super) fn end_activity(&mut self, parent: Parent) {
        self.trace.activities[self.activity].running = false;
        (self.activity, self.scope, self.path) = (parent.activity, parent.scope, parent.path);
    }

    pub(super) fn spawn(&mut self, stmt: &'a Stmt, region: &'a Async) {
        let atomic = self.refuse_in_atomic(stmt);
        self.scope.atomic = atomic;
        let clocks: Vec<Value> = region.clocks.iter().map(|&clock| self.operand(clock)).collect();
        clocks.iter().for_each(|clock| self.require_registration(stmt, clock, ClockUse::Spawn));
        self.check_clock_list(stmt, &clocks);
        if !self.is_reached() {
            return;
        }
        let spot = self.spot(stmt);
        self.trace.has_uncounted |= !region.counted;
        // A later failure leaves this activity running.
        self.stage += u32::from(!self.scope.catches.is_empty());
        let parent = self.begin_activity(spot, self.scope.finish.filter(|_| region.counted));
        self.inherit_clocks(parent.activity, &clocks);
        if !region.counted {
            self.scope.implicit_clock = Default::default();
        }
        let thrown = self.run_to_end(spot, &region.body, Some(&clocks));
        if let Some(finish) = self.scope.finish.filter(|_| thrown != Guard::FALSE) {
            self.path = thrown;
            self.write(Cell::Failed(finish), &[], &Value::number(1));
        }
        self.end_activity(parent);
    }

    /// Runs the body of `main`, or of an `async` with these clocks. Gives the paths on which it throws.
    pub(super) fn run_to_end(&mut self, spot: SpotId, body: &'a [Stmt], clocks: Option<&[Value]>) -> Guard {
        let first = self.exits.len();
        self.block(body);
        let normal = self.path;
        self.arrive(first, Destination::Return);
        let thrown = self.take(first, Destination::Throw).map_or(Guard::FALSE, |exit| exit.guard);
        self.path = self.logic.or(self.path, thrown);
        if self.is_reached() {
            self.check_dropped_at_end(spot, body, clocks, normal);
            let holdings = self.holdings();
            if !holdings.locks.is_empty() {
                let point = self.point_at(spot);
                self.note_wait(point, WaitKind::End, holdings);
            }
        }
        thrown
    }

    pub(super) fn finish(&mut self, stmt: &'a Stmt, region: &'a xten_ir::Finish) {
        let atomic = self.refuse_in_atomic(stmt);
        let (id, spot, start) = (self.trace.finishes.len(), self.spot(stmt), self.tick());
        let (parent, depth) = (self.scope.finish.replace(id), self.loops.len());
        self.trace.finishes.push(Finish { owner: self.activity, parent, depth, start, end: None, spot });
        let clock = region.clock.map(|clock| self.operand(clock));
        clock.iter().for_each(|clock| self.adopt_implicit_clock(clock));
        let outer_clock = self.scope.implicit_clock.clone();
        self.scope.implicit_clock = clock.clone().or_else(|| outer_clock.clone());

        // What it throws is wrapped. Only a proof takes a handler for that to provide for every check inside.
        let (catches, wrapper) =
            (std::mem::take(&mut self.scope.catches), self.base.class_thrown_by(Hook::MultipleExceptions));
        let is_provided_for =
            catches.iter().any(|&caught| self.program.is_subclass(wrapper, caught)) && self.is_proving();
        self.scope.catches.extend(is_provided_for.then_some(Program::THROWABLE));
        let provided = std::mem::replace(&mut self.scope.provides_for_children, is_provided_for);
        let (assumed_calls, spawning) = (self.recursion.assumed_calls, self.recursion.spawning_summaries);
        let (first, waits) = (self.exits.len(), self.trace.waits.len());
        self.block(&region.body);
        let (normal, thrown) =
            (self.path, self.take(first, Destination::Throw).map_or(Guard::FALSE, |exit| exit.guard));
        self.path = self.logic.or(normal, thrown);
        self.on_every_way_out(first, |tracer| {
            clock.iter().for_each(|clock| tracer.drop_clock(stmt, clock));
            tracer.check_dropped_in_finish(id, &region.body, normal);
            // It can only be stuck if an activity under it can.
            if tracer.trace.waits[waits..].iter().rev().any(|wait| wait.point.activity != tracer.activity) {
                tracer.wait(stmt, WaitKind::Finish(id));
            }
            // The waits of the calls that were assumed are not under this `finish` in the trace.
            if (tracer.recursion.assumed_calls != assumed_calls && tracer.recursion.innermost.is_some())
                || tracer.recursion.spawning_summaries != spawning
            {
                let holdings = tracer.holdings();
                if (!holdings.locks.is_empty() || !holdings.clocks.is_empty()) && tracer.is_proving() {
                    tracer.gap(stmt, WaitGap::Recursion, Concerns::Objects(Vec::new()));
                }
            }
            tracer.trace.finishes[id].end = Some(tracer.time);
            let failed = tracer.read(Cell::Failed(id), &[]);
            let mut failed = tracer.logic.is_positive(&failed);
            if tracer.relevance.has_written_throws {
                failed = tracer.with_adversarial_throw(stmt, failed);
            }
            let throws = tracer.logic.or(failed, thrown);
            if throws != Guard::FALSE {
                tracer.throw_new(throws, wrapper);
            }
        });
        (self.scope.catches, self.scope.provides_for_children) = (catches, provided);
        let now = self.tick();
        self.trace.finishes[id].end.get_or_insert(now);
        (self.scope.finish, self.scope.implicit_clock, self.scope.atomic) = (parent, outer_clock, atomic);
    }

    pub(super) fn atomically(&mut self, stmt: &'a Stmt, body: impl FnOnce(&mut Self)) {
        if self.scope.atomic.is_some() {
            return body(self);
        }
        let lock = self.relevance.atomics_wait.then(|| self.atomic_lock());
        lock.iter().for_each(|lock| self.lock(stmt, lock));
        let first = self.exits.len();
        self.scope.atomic = Some(self.spot(stmt));
        self.atomic_step += 1;
        body(self);
        self.atomic_step += 1;
        self.scope.atomic = None;
        if let Some(lock) = lock {
            self.on_every_way_out(first, |tracer| tracer.unlock(&lock));
        }
    }

    pub(super) fn when(&mut self, stmt: &'a Stmt, test: &'a [Stmt], condition: Operand, body: &'a [Stmt]) {
        let outer = self.refuse_in_atomic(stmt);
        if self.relevance.is_opaque_test(self.base, self.frame.instance, test) {
            self.gap(stmt, crate::ledger::WaitGap::Condition, super::Concerns::Everything);
        }
        // The test runs again and again, so nothing that it computes is kept.
        let (path, mark) = (self.path, self.mark());
        let watching = self.heap.watching.replace(Watch {
            reads: Vec::new(),
            loops: self.loops.len(),
            older_objects: mark.made,
        });
        self.scope.atomic = Some(self.spot(stmt));
        self.block(test);
        let holds = self.truth(condition);
        // If it throws, the wait is over too. A doubt about getting here at all must not count as a way out.
        let throws = self.logic.unless(path, self.path);
        let condition = self.logic.or(throws, holds);
        let reads =
            std::mem::replace(&mut self.heap.watching, watching).map_or(Vec::new(), |watch| watch.reads);
        self.rewind(&mark);
        self.release(mark);
        (self.path, self.scope.atomic) = (path, None);
        if outer.is_none() && self.logic.unless(path, condition) != Guard::FALSE {
            self.wait(stmt, WaitKind::When { condition, reads });
        }
        self.atomically(stmt, |tracer| {
            tracer.block(test);
            tracer.block(body);
        });
        self.scope.atomic = outer;
    }

    /// Notes the statement if it is illegal here. It then leaves the atomic region, so that one mistake is
    /// reported once, and gives that region for the caller to put back.
    pub(super) fn refuse_in_atomic(&mut self, stmt: &Stmt) -> Option<SpotId> {
        let (region, operation) = (self.scope.atomic.take()?, illegal_in_atomic(stmt));
        if let Some(operation) = operation {
            let point = self.point(stmt);
            self.trace.illegal.push(Illegal { point, operation, region });
        }
        Some(region)
    }

    pub(super) fn wait(&mut self, stmt: &Stmt, kind: WaitKind) {
        let holdings = self.holdings();
        let point = self.point(stmt);
        self.note_wait(point, kind, holdings);
    }

    pub(super) fn note_wait(&mut self, point: Point, kind: WaitKind, holdings: Rc<Holdings>) {
        if self.scope.in_guard {
            self.trace.gaps.push(super::Gap {
                point: point.clone(),
                cause: WaitGap::Reducer,
                concerns: Concerns::Objects(Vec::new()),
            });
        }
        let (is_summarised, is_for_future) = (self.recursion.innermost.is_some(), self.frame.in_relay);
        self.trace.waits.push(Wait { point, kind, holdings, is_summarised, is_for_future });
    }
}
