//! The premises of the typing rules in *Types for X10 Clocks* that X10 itself does not demand.

use xten_ir::Stmt;

use super::store::Own;
use super::{Breach, BreachKind, ClockName, FinishId, Listed, SpotId, Tracer, Undropped};
use crate::waits::logic::{Guard, Leaf, Ref, Value};

impl Tracer<'_> {
    fn breach(&mut self, spot: SpotId, clock: &Ref, kind: BreachKind) {
        let (point, made) = (self.point_at(spot), self.made_at(clock.object));
        self.trace.breaches.push(Breach { point, kind, made });
    }

    fn is_resumed(&mut self, clock: &Ref) -> Guard {
        let resumed = self.read(self.own(Own::Resumed, clock.object), &clock.index);
        self.logic.is_positive(&resumed)
    }

    /// T-RESUME.
    pub(super) fn check_first_resume(&mut self, stmt: &Stmt, clock: &Ref) {
        if self.strict {
            let (resumed, spot) = (self.is_resumed(clock), self.spot(stmt));
            let first = self.history.resumed.get(&(self.activity, clock.object)).copied();
            self.where_holds(resumed, |tracer| {
                tracer.breach(spot, clock, BreachKind::ResumedAgain { first })
            });
        }
    }

    /// T-NEXT.
    pub(super) fn check_all_resumed(&mut self, stmt: &Stmt) {
        if self.strict {
            let spot = self.spot(stmt);
            self.for_each_own_clock(|tracer, clock| {
                if !tracer.trace.given.contains(&clock.object) {
                    let resumed = tracer.is_resumed(clock);
                    let pending = tracer.logic.not(resumed);
                    tracer.where_holds(pending, |tracer| tracer.breach(spot, clock, BreachKind::NotResumed));
                }
            });
        }
    }

    /// T-FINISH, for a clock that is used. An `unnamed` use spares those that only a library's caller may hold.
    pub(super) fn check_inside_finish(&mut self, stmt: &Stmt, clock: &Ref, unnamed: bool) {
        let Some(finish) = self.scope.finish.filter(|_| self.strict).map(|id| &self.trace.finishes[id])
        else {
            return;
        };
        let is_outer = match self.history.made.get(&clock.object) {
            Some(made) => made.time < finish.start,
            None => !unnamed,
        };
        // An activity under the `finish` got the clock by a spawn, which is reported.
        if is_outer && finish.owner == self.activity {
            let (kind, spot) = (BreachKind::OuterClock { finish: finish.spot }, self.spot(stmt));
            self.breach(spot, clock, kind);
        }
    }

    /// T-CLOCK-SEQ.
    pub(super) fn check_clock_list(&mut self, stmt: &Stmt, clocks: &[Value]) {
        for (position, later) in clocks.iter().enumerate().filter(|_| self.strict).collect::<Vec<_>>() {
            let earlier: Vec<Guard> =
                clocks[..position].iter().map(|clock| self.logic.same(clock, later)).collect();
            let (repeated, spot) = (self.logic.any(earlier), self.spot(stmt));
            let Some((_, clock)) = later.refs().next() else { continue };
            // In a method that is called, the two may differ in another call.
            let is_always = repeated == Guard::TRUE && self.frame.caller.is_none();
            let always = is_always.then_some(Listed { position, count: clocks.len() });
            self.where_holds(repeated, |tracer| {
                tracer.breach(spot, clock, BreachKind::ListedTwice { always })
            });
        }
    }

    /// T-FINISH, for the clocks that the body made. `normal` is the path that falls off its end.
    pub(super) fn check_dropped_in_finish(&mut self, finish: FinishId, body: &[Stmt], normal: Guard) {
        let (start, spot) = (self.trace.finishes[finish].start, self.trace.finishes[finish].spot);
        self.check_dropped(spot, body, Some(&[]), normal, Some(start));
    }

    /// T-ASYNC, and T-ACT for `main`.
    pub(super) fn check_dropped_at_end(
        &mut self,
        spot: SpotId,
        body: &[Stmt],
        listed: Option<&[Value]>,
        normal: Guard,
    ) {
        self.check_dropped(spot, body, listed, normal, None);
    }

    fn check_dropped(
        &mut self,
        region: SpotId,
        body: &[Stmt],
        listed: Option<&[Value]>,
        normal: Guard,
        since: Option<u32>,
    ) {
        if !self.strict {
            return;
        }
        let (span, path) = (self.trace.spots[region].span, self.path);
        let last_of_main =
            listed.is_none().then(|| body.last().map_or(span, |stmt| self.program.span(stmt.site)));
        let is_users =
            listed.is_none() || body.first().is_none_or(|stmt| span.contains(self.program.span(stmt.site)));
        self.for_each_own_clock(|tracer, clock| {
            let made = tracer.history.made.get(&clock.object).filter(|made| made.activity == tracer.activity);
            let is_older = since.is_some_and(|start| made.is_none_or(|made| made.time < start));
            // An implicit clock has no name to drop it by.
            if is_older || tracer.history.implicit.contains(&clock.object) {
                return;
            }
            let spot = made.map_or(region, |made| made.spot);
            let undropped = Undropped {
                region: span,
                last_of_main,
                in_finish: since.is_some(),
                name: tracer.name_in(body, listed.unwrap_or_default(), clock).filter(|_| is_users),
                is_always_held: normal == path && tracer.path == path,
            };
            tracer.breach(spot, clock, BreachKind::NotDropped(undropped));
        });
    }

    fn name_in(&mut self, body: &[Stmt], listed: &[Value], clock: &Ref) -> Option<ClockName> {
        let is_clock =
            |value: &Value| matches!(value.single(), Some(Leaf::Ref(held)) if held.object == clock.object);
        if let Some(position) = listed.iter().position(is_clock) {
            return Some(ClockName::Listed(Listed { position, count: listed.len() }));
        }
        body.iter().find_map(|stmt| {
            let &local = *stmt.assigned().first()?;
            let name = self.frame.function.locals[local].name.as_ref().filter(|name| !name.contains('.'))?;
            let holds_it = is_clock(&self.operand(local.into()));
            holds_it.then(|| ClockName::Declared(name.clone(), self.program.span(stmt.site)))
        })
    }
}
