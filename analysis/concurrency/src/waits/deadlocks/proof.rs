//! Whether a wait for a latch, a monitor or a `when` can fail to end. Every doubt here counts against the wait.
//!
//! A deadlock is a last state, in which each activity has ended or is stuck. By then an event has happened
//! unless its guard is false or a stuck wait comes before it. So a latch is closed only if no release has
//! happened, and a `when` is stuck only if its condition is false of the values that were written last. What
//! the trace does not follow stays a free variable, for the solver to choose against the program.

use xten_omega::{Linear, Var};

use super::enablers::Enabler;
use super::graph::Graph;
use super::{Member, Moment};
use crate::waits::logic::{Guard, Leaf, Precision, Substitution};
use crate::waits::trace::{Change, Location, Point, WaitKind, Write};

/// Which waits may be stuck.
#[derive(Clone, Copy)]
pub(super) struct Stuck<'m, 't> {
    pub members: &'m [Member<'t>],
    /// Any other that is still live may be, too.
    pub may_grow: bool,
}

impl<'t> Graph<'t, '_> {
    pub(super) fn may_not_end(&mut self, waiter: &Member<'t>, stuck: Stuck<'_, 't>) -> Guard {
        let trace = self.trace;
        match &waiter.wait.kind {
            WaitKind::Latch(target) | WaitKind::Monitor(target) if trace.callers_can_reach(target.object) => {
                Guard::FALSE
            }
            WaitKind::Latch(target) => {
                let mut ends = self.is_unborn(waiter, target);
                for release in self.enablers(waiter) {
                    let is_released = self.has_surely_happened(&release, stuck);
                    ends = self.logic.or(ends, is_released);
                }
                self.logic.not(ends)
            }
            WaitKind::When { reads, .. }
                if reads.iter().any(|read| trace.callers_can_reach(read.0.object)) =>
            {
                Guard::FALSE
            }
            WaitKind::When { condition, reads } => {
                let (mut holds, mut parts) = (waiter.moment.guard(self.logic, *condition), Vec::new());
                for (location, var) in reads.iter().rev() {
                    let last = self.logic.fresh(&[], Precision::Inexact);
                    holds = self.logic.substitute_guard(holds, &mut Substitution::one(*var, last));
                    parts.push(self.can_end_as(location, last, waiter, stuck));
                }
                let possible = self.logic.all(parts);
                self.logic.unless(possible, holds)
            }
            // A monitor's wake-up is lost if it comes first.
            WaitKind::Monitor(_)
            | WaitKind::Finish(_)
            | WaitKind::Advance { .. }
            | WaitKind::Lock(_)
            | WaitKind::End => Guard::TRUE,
        }
    }

    /// The occurrences of events on which [`Self::may_not_end`] counts.
    pub(super) fn events_counted_on(&mut self, waiter: &Member<'t>) -> Vec<(&'t Point, Moment<'t>)> {
        let WaitKind::When { reads, .. } = &waiter.wait.kind else {
            return self.enablers(waiter).into_iter().map(|release| (release.point, release.first)).collect();
        };
        let writes = reads.iter().flat_map(|read| self.writes_to(waiter, &read.0));
        let moment = |(enabler, write): (Enabler<'t>, &Write)| match write.change {
            Change::Set(_) => (enabler.point, enabler.first),
            Change::Add(_) => (enabler.point, enabler.any),
        };
        writes.map(moment).collect()
    }

    fn may_be_blocked(&mut self, point: &'t Point, stuck: Stuck<'_, 't>) -> bool {
        stuck.may_grow && !self.blockers(point, stuck.members).is_empty()
    }

    /// Of its first occurrence.
    fn has_surely_happened(&mut self, event: &Enabler<'t>, stuck: Stuck<'_, 't>) -> Guard {
        if self.may_be_blocked(event.point, stuck) {
            return Guard::FALSE;
        }
        let (happens, held_back) =
            (self.happens_at(event, &event.first), self.behind(&event.first, stuck.members));
        self.logic.unless(happens, held_back)
    }

    /// Of the occurrence of which nothing is known.
    fn may_have_happened(&mut self, event: &Enabler<'t>, stuck: Stuck<'_, 't>) -> Guard {
        let (happens, held_back) = (self.happens(event), self.behind(&event.any, stuck.members));
        self.logic.unless(happens, held_back)
    }

    fn happens_at(&mut self, event: &Enabler<'t>, moment: &Moment) -> Guard {
        let index = moment.index(self.logic, event.index);
        let parts =
            [moment.guard(self.logic, event.point.guard), self.logic.all_equal(&index, &event.wanted)];
        self.logic.all(parts)
    }

    /// Whether every occurrence of `first` comes before every one of `second`.
    fn always_precedes(&mut self, first: &Enabler<'t>, second: &Moment, second_happens: Guard) -> bool {
        let in_order = self.before(&first.any, second);
        in_order == Guard::TRUE || {
            let otherwise = [self.happens(first), second_happens, self.logic.not(in_order)];
            !self.logic.may_hold(&otherwise)
        }
    }

    /// Whether the `when` can have seen this value in the location when it was last tested.
    fn can_end_as(
        &mut self,
        location: &Location,
        last: Var,
        waiter: &Member<'t>,
        stuck: Stuck<'_, 't>,
    ) -> Guard {
        if self.is_unknown_location(location, waiter) {
            return Guard::TRUE;
        }
        let (additions, sets): (Vec<_>, Vec<_>) = self
            .writes_to(waiter, location)
            .into_iter()
            .partition(|write| matches!(write.1.change, Change::Add(_)));
        let waits = waiter.moment.guard(self.logic, waiter.wait.point.guard);
        for (enabler, write) in sets.iter().chain(&additions) {
            if !write.retests && !self.always_precedes(enabler, &waiter.moment, waits) {
                return Guard::TRUE;
            }
        }
        let (mut start, mut parts) = (Linear::var(last), Vec::new());
        for (addition, write) in &additions {
            let happens = self.happens(addition);
            let Change::Add(amount) = write.change else { continue };
            if !write.is_indivisible
                || !sets.iter().all(|set| self.always_precedes(&set.0, &addition.any, happens))
            {
                return Guard::TRUE;
            }
            let times = self.logic.fresh(&[], Precision::Inexact);
            start = start.plus_multiple(&times.into(), -amount);
            parts.push(self.can_happen_so_often(addition, times, stuck));
        }
        parts.push(self.can_be_set_last(&start, &sets, stuck));
        self.logic.all(parts)
    }

    fn can_be_set_last(
        &mut self,
        value: &Linear,
        sets: &[(Enabler<'t>, &Write)],
        stuck: Stuck<'_, 't>,
    ) -> Guard {
        let sure: Vec<Guard> = sets.iter().map(|set| self.has_surely_happened(&set.0, stuck)).collect();
        let (is_zero, is_set) = (self.logic.equal(value, 0), self.logic.any(sure.iter().copied()));
        let mut possible = self.logic.unless(is_zero, is_set);
        for (set, write) in sets {
            let Change::Set(stored) = &write.change else { continue };
            let mut is_last = self.may_have_happened(set, stuck);
            for ((later, _), &has_happened) in
                sets.iter().zip(&sure).filter(|(_, sure)| **sure != Guard::FALSE)
            {
                let is_later = self.before(&set.any, &later.first);
                let overwrites = self.logic.and(has_happened, is_later);
                is_last = self.logic.unless(is_last, overwrites);
            }
            let stored = set.any.entry(self.logic, stored, &[]);
            // A condition can tell of an object only that it is not null.
            let mut is_value = Guard::FALSE;
            for (case, leaf) in stored.cases() {
                let matches = match leaf {
                    Leaf::Ref(_) => self.logic.less(0, value),
                    Leaf::Number(number) => self.logic.equal(number, value),
                };
                is_value = self.logic.ite(*case, matches, is_value);
            }
            let this_way = self.logic.and(is_last, is_value);
            possible = self.logic.or(possible, this_way);
        }
        possible
    }

    fn can_happen_so_often(&mut self, event: &Enabler<'t>, times: Var, stuck: Stuck<'_, 't>) -> Guard {
        let [some, first] = [self.may_have_happened(event, stuck), self.has_surely_happened(event, stuck)];
        let at_all = self.logic.less(0, times);
        let mut facts = vec![
            self.logic.at_most(0, times),
            self.logic.implies(at_all, some),
            self.logic.implies(first, at_all),
        ];
        let Some(counts) = self.trip_counts(event) else { return self.logic.all(facts) };
        if let Some(most) = self.occurrences(event) {
            let is_within = self.logic.at_most(times, most);
            facts.push(self.logic.implies(at_all, is_within));
        }
        let is_held_back = self.behind(&event.any, stuck.members) != Guard::FALSE;
        if !is_held_back && self.happens_throughout(event, &counts, first) {
            let total =
                counts.iter().try_fold(Linear::constant(1), |product, count| match product.as_constant() {
                    Some(product) => Some(count.clone() * product),
                    None => Some(product * count.as_constant()?),
                });
            let is_complete = total.map_or(Guard::TRUE, |total| self.logic.at_most(total, times));
            facts.push(self.logic.implies(first, is_complete));
        }
        for member in stuck.members {
            facts.push(self.has_kept_pace(event, times, member));
        }
        self.logic.all(facts)
    }

    /// How many whole iterations each loop has that the event leaves open, if none depends on another's counter.
    fn trip_counts(&mut self, event: &Enabler<'t>) -> Option<Vec<Linear>> {
        let counters = || event.open.iter().map(|&depth| event.point.loops[depth]);
        let mut counts = Vec::new();
        for counter in counters() {
            let count = self.trace.last_iterations.get(&counter)?;
            let varies = self.logic.bound_in(count).into_iter().any(|var| counters().any(|open| open == var));
            counts.push((!varies).then(|| self.logic.substitute(count, &event.any.substitution()))?);
        }
        Some(counts)
    }

    /// Whether, where the premise holds, the event happens in each of the first so many iterations.
    pub(super) fn happens_throughout(
        &mut self,
        event: &Enabler<'t>,
        counts: &[Linear],
        premise: Guard,
    ) -> bool {
        let happens = self.happens(event);
        let mut is_missed = vec![premise, self.logic.not(happens)];
        for (&depth, count) in event.open.iter().zip(counts) {
            let iteration = &event.any.iteration[depth];
            is_missed.extend([self.logic.at_most(0, iteration), self.logic.less(iteration, count)]);
        }
        !self.logic.may_hold(&is_missed)
    }

    /// An event of the loop in which a member is stuck has happened once for each iteration so far.
    fn has_kept_pace(&mut self, event: &Enabler<'t>, times: Var, member: &Member<'t>) -> Guard {
        let (point, wait) = (event.point, &member.wait.point);
        if point.activity != wait.activity
            || event.open != [0]
            || point.loops.len() != 1
            || wait.loops != point.loops
        {
            return Guard::TRUE;
        }
        let count = member.moment.iteration[0].clone() + i128::from(point.time < wait.time);
        let waits = member.moment.guard(self.logic, wait.guard);
        match self.trace.depth(point.activity) == 0
            && self.happens_throughout(event, std::slice::from_ref(&count), waits)
        {
            true => self.logic.equal(times, count),
            false => Guard::TRUE,
        }
    }
}
