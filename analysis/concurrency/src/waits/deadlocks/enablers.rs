//! What can end a wait for a latch, a monitor or a `when`.
//!
//! This is the side of the search: every doubt counts in the wait's favour, and it is stuck only if *nothing*
//! able to run can end it. [`super::proof`] has the other side.

use xten_omega::{Linear, Var};

use super::graph::Graph;
use super::{Member, Moment};
use crate::waits::logic::{Guard, Leaf, Precision, Ref, Substitution, Value};
use crate::waits::trace::{Change, Location, Point, WaitKind, Write};

/// Which events count as unable to run, besides those right behind a member.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Those behind up to this many other waits that the members keep from ending.
    Through(u32),
    /// No others. But the members have got to their waits, so what they wrote on the way has taken effect,
    /// and others at the same `when` have taken their share.
    AtRest,
    /// All that a further member could hold back. If the wait can end even so, no search is needed.
    AnyBlocker,
}

/// The occurrences of an event that concern one object or element.
pub(super) struct Enabler<'t> {
    pub point: &'t Point,
    /// The first of them.
    pub first: Moment<'t>,
    /// One of which nothing is known.
    pub any: Moment<'t>,
    /// The counters that the object leaves open.
    pub open: Vec<usize>,
    /// The index that it concerns, and the one that is waited on.
    pub index: &'t [Linear],
    pub wanted: Vec<Linear>,
    concerns: Guard,
}

/// What increments and decrements can add to a location.
struct Drift {
    /// The least and the most, where there is a limit.
    range: [Option<Linear>; 2],
    /// What the waiting activity has surely added itself.
    own: Linear,
}

impl<'t> Graph<'t, '_> {
    fn enabler(&mut self, point: &'t Point, index: &'t [Linear], wanted: &[Linear]) -> Enabler<'t> {
        let mut solved: Vec<Option<Linear>> = vec![None; point.loops.len()];
        for (at, wanted) in index.iter().zip(wanted) {
            let known = point
                .loops
                .iter()
                .zip(&solved)
                .filter_map(|(&counter, value)| Some((counter, value.clone()?)));
            let at = self.logic.substitute(at, &Substitution::new(known));
            if let [counter] = self.logic.bound_in(&at)[..]
                && let Some(depth) = point.loops.iter().position(|&other| other == counter)
            {
                solved[depth] = self.logic.solve_for(counter, &at, wanted);
            }
        }
        let open: Vec<usize> = (0..solved.len()).filter(|&depth| solved[depth].is_none()).collect();
        let mut first =
            Moment::new(point, solved.iter().map(|value| value.clone().unwrap_or_default()).collect());
        let mut or_unknown =
            |value: Option<Linear>| value.unwrap_or_else(|| self.logic.fresh(&[], Precision::Inexact).into());
        let any = Moment::new(point, solved.into_iter().map(&mut or_unknown).collect());
        for &depth in &open {
            first.iteration[depth] = self.first_iteration(point, &any, depth);
        }
        let concerned = any.index(self.logic, index);
        let concerns = self.logic.all_equal(&concerned, wanted);
        Enabler { point, first, any, open, index, wanted: wanted.to_vec(), concerns }
    }

    /// The event happens in no earlier iteration of that loop. One under `if (i == n)` comes late.
    fn first_iteration(&mut self, point: &Point, any: &Moment, depth: usize) -> Linear {
        for bound in self.logic.lower_bounds(point.guard, point.loops[depth]).into_iter().rev() {
            let bound = self.logic.substitute(&bound, &any.substitution());
            let is_later = self.logic.less(0, &bound);
            if is_later != Guard::FALSE && self.logic.is_exact(&bound) {
                return self.amount_if(is_later, bound);
            }
        }
        Linear::default()
    }

    /// Of the activities of a loop, the first stands for all only if all that get to the event pass the same wait.
    fn stands_for_all(&mut self, enabler: &Enabler<'t>, member: &Member<'t>) -> bool {
        let (activity, wait) = (member.moment.activity, member.wait);
        let is_shared = |&&depth: &&usize| {
            depth < self.trace.depth(activity).min(self.trace.depth(enabler.point.activity))
                && wait.point.loops[depth] == enabler.point.loops[depth]
        };
        let counters: Vec<Var> =
            enabler.open.iter().filter(is_shared).map(|&depth| wait.point.loops[depth]).collect();
        let awaited: Vec<Linear> = match &wait.kind {
            WaitKind::Lock(target)
            | WaitKind::Latch(target)
            | WaitKind::Monitor(target)
            | WaitKind::Advance { clock: target, .. } => target.index.clone(),
            WaitKind::When { condition, reads } => {
                let tested = self.logic.variables_in(*condition).into_iter().map(Linear::var);
                tested.chain(reads.iter().flat_map(|read| read.0.index.clone())).collect()
            }
            WaitKind::Finish(_) | WaitKind::End => Vec::new(),
        };
        counters.is_empty()
            || (self.lineage(enabler.point).any(|step| step.activity == activity)
                && !counters
                    .iter()
                    .any(|&counter| awaited.iter().any(|it| self.logic.depends_on(it, counter)))
                && self.logic.unless(enabler.point.guard, wait.point.guard) == Guard::FALSE)
    }

    /// The signals for a latch or a monitor, or the writes to what a `when` reads.
    pub(super) fn enablers(&mut self, member: &Member<'t>) -> Vec<Enabler<'t>> {
        match &member.wait.kind {
            WaitKind::Latch(target) | WaitKind::Monitor(target) => {
                let wanted = member.moment.index(self.logic, &target.index);
                let signals = self.signals.get(&target.object).cloned().unwrap_or_default();
                signals
                    .into_iter()
                    .map(|signal| self.enabler(&signal.point, &signal.target.index, &wanted))
                    .collect()
            }
            WaitKind::When { reads, .. } => {
                reads.iter().flat_map(|read| self.writes_to(member, &read.0)).map(|write| write.0).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn writes_to(
        &mut self,
        member: &Member,
        location: &Location,
    ) -> Vec<(Enabler<'t>, &'t Write)> {
        let wanted = member.moment.index(self.logic, &location.index);
        let writes = self.writes.get(&(location.object, location.slot)).cloned().unwrap_or_default();
        writes
            .into_iter()
            .map(|write| (self.enabler(&write.point, &write.location.index, &wanted), write))
            .collect()
    }

    pub(super) fn happens(&mut self, enabler: &Enabler) -> Guard {
        let reached = enabler.any.guard(self.logic, enabler.point.guard);
        self.logic.and(reached, enabler.concerns)
    }

    fn is_able(
        &mut self,
        enabler: &Enabler<'t>,
        waiter: &Member<'t>,
        members: &[Member<'t>],
        reach: Reach,
    ) -> Guard {
        let happens = self.happens(enabler);
        if happens == Guard::FALSE
            || (reach == Reach::AnyBlocker && !self.blockers(enabler.point, members).is_empty())
        {
            return Guard::FALSE;
        }
        // A doubt may lead to a warning, but not to an error, nor rule out a deadlock.
        let must_be_sure = matches!(reach, Reach::Through(_));
        let mut ahead = members.to_vec();
        ahead.retain(|member| !must_be_sure || self.stands_for_all(enabler, member));
        let mut held_back = [self.behind(&enabler.first, &ahead), Guard::FALSE, Guard::FALSE];
        if !must_be_sure || self.stands_for_all(enabler, waiter) {
            held_back[1] = self.before(&waiter.moment, &enabler.first);
        }
        if let Reach::Through(depth @ 1..) = reach {
            held_back[2] = self.gated(enabler.point, &enabler.first, members, depth);
        }
        let held_back = self.logic.any(held_back);
        let able = self.logic.unless(happens, held_back);
        self.logic.possibly(able)
    }

    /// Whether something that can run while the members wait could end the wait.
    pub(super) fn can_end(&mut self, waiter: &Member<'t>, members: &[Member<'t>], reach: Reach) -> Guard {
        let trace = self.trace;
        match &waiter.wait.kind {
            _ if trace.is_all_in_gaps => Guard::TRUE,
            WaitKind::Latch(target) | WaitKind::Monitor(target)
                if !trace.exposed.contains(&target.object) && !trace.in_gaps.contains(&target.object) =>
            {
                // A wait on a monitor misses earlier signals, but one that depends on shared state may not
                // need them.
                let guard = waiter.wait.point.guard;
                let misses =
                    matches!(waiter.wait.kind, WaitKind::Monitor(_)) && self.logic.surely(guard) == guard;
                let is_unborn = self.is_unborn(waiter, target);
                self.enablers(waiter).iter().fold(is_unborn, |so_far, enabler| {
                    let missed = if misses && enabler.open.is_empty() {
                        self.before(&enabler.first, &waiter.moment)
                    } else {
                        Guard::FALSE
                    };
                    let able = self.is_able(enabler, waiter, members, reach);
                    let useful = self.logic.unless(able, missed);
                    self.logic.or(so_far, useful)
                })
            }
            WaitKind::When { condition, reads } => {
                let mut condition = waiter.moment.guard(self.logic, *condition);
                for (location, var) in reads.iter().rev() {
                    condition = self.for_some_value(condition, *var, location, waiter, members, reach);
                }
                self.logic.possibly(condition)
            }
            _ => Guard::TRUE,
        }
    }

    /// An unknown reference is taken to be any of its candidates, also one that does not exist yet.
    pub(super) fn is_unborn(&mut self, waiter: &Member<'t>, target: &Ref) -> Guard {
        self.trace.births.get(&target.object).map_or(Guard::FALSE, |birth| {
            let birth = Moment::new(birth, waiter.moment.index(self.logic, &target.index));
            self.behind(&birth, std::slice::from_ref(waiter))
        })
    }

    /// Whether the trace may lack some of its writes, or which location it is depends on what the condition
    /// reads.
    pub(super) fn is_unknown_location(&self, location: &Location, waiter: &Member) -> bool {
        let (trace, object) = (self.trace, location.object);
        let is_steady =
            |at: &Linear| self.logic.bound_in(at).iter().all(|var| waiter.moment.loops.contains(var));
        trace.written_unseen.contains(&(object, location.slot))
            || trace.exposed.contains(&object)
            || trace.in_gaps.contains(&object)
            || !location.index.iter().all(is_steady)
    }

    /// Whether the condition holds for some value that the location can have during the wait.
    fn for_some_value(
        &mut self,
        condition: Guard,
        var: Var,
        location: &Location,
        waiter: &Member<'t>,
        members: &[Member<'t>],
        reach: Reach,
    ) -> Guard {
        if self.is_unknown_location(location, waiter) {
            return self.logic.somewhere_in(condition, var, &[None, None]);
        }
        let mut drift =
            Drift { range: [Some(Linear::default()), Some(Linear::default())], own: Linear::default() };
        // Each value that it can start from, with whether the waiter's own additions surely come after that.
        let (mut starts, mut not_overwritten) = (Vec::new(), Guard::TRUE);
        let mut writes = self.writes_to(waiter, location);
        // If nothing tests the condition again, only a write that is sure to come first can satisfy it.
        if !matches!(reach, Reach::Through(_)) && !self.trace.has_other_atomic_steps {
            writes.retain(|(enabler, write)| {
                write.retests
                    || self.before(&enabler.first, &waiter.moment) != Guard::FALSE
                    || enabler.point.activity == waiter.moment.activity
                    || self.has_joined(enabler.point.activity, waiter)
            });
        }
        let writes: Vec<_> = writes.into_iter().map(|(enabler, write)| (enabler, &write.change)).collect();
        let overwrites = self.overwrites(&writes, waiter, members, reach);
        for (position, (write, change)) in writes.iter().enumerate().rev() {
            let happens = self.happens(write);
            let is_past = write.open.is_empty()
                && self.before(&write.first, &waiter.moment) == Guard::TRUE
                && self.logic.surely(happens) == happens
                && !self.is_overtaken(write, &writes[..position], waiter);
            if is_past {
                let is_latest = self.logic.and(not_overwritten, happens);
                match change {
                    Change::Set(value) => {
                        let lasts = self.unless_overwritten(is_latest, Some(write), &overwrites);
                        starts.push((lasts, self.stored(write, value), Some(drift.own.clone())));
                        not_overwritten = self.logic.unless(not_overwritten, happens);
                    }
                    Change::Add(amount) => {
                        drift.own = self.amount_if(is_latest, (*amount).into()) + &drift.own
                    }
                }
                continue;
            }
            let able = self.is_able(write, waiter, members, reach);
            match change {
                Change::Set(value) => {
                    let lasts = self.unless_overwritten(able, Some(write), &overwrites);
                    starts.push((lasts, self.stored(write, value), None));
                }
                Change::Add(amount @ ..0) if self.is_rival(write, waiter, condition, var, reach) => {
                    let held_back = self.behind(&write.first, members);
                    let takes = self.logic.unless(happens, held_back);
                    let takes = self.logic.surely(takes);
                    drift.own = self.amount_if(takes, (*amount).into()) + &drift.own;
                }
                Change::Add(amount) => self.add_drift(&mut drift, write, *amount, able, waiter),
            }
        }
        let untouched = self.unless_overwritten(not_overwritten, None, &overwrites);
        starts.push((untouched, Value::default(), Some(drift.own.clone())));
        let mut possible = Guard::FALSE;
        for (start, value, own) in starts.into_iter().filter(|start| start.0 != Guard::FALSE) {
            let own = own.or_else(|| (drift.own == Linear::default()).then(Linear::default));
            for (case, leaf) in value.cases() {
                let Leaf::Number(first) = leaf else { continue };
                let range = drift.range.clone().map(|end| Some(end? + own.as_ref()? + first));
                let holds = match &range {
                    [Some(least), Some(most)] if least == most => {
                        self.logic.substitute_guard(condition, &mut Substitution::one(var, least))
                    }
                    _ => self.logic.somewhere_in(condition, var, &range),
                };
                let this_way = self.logic.all([start, *case, holds]);
                possible = self.logic.or(possible, this_way);
            }
        }
        possible
    }

    /// The value of a write. A condition can tell of an object only that it is not null, so a number stands for it.
    fn stored(&mut self, write: &Enabler<'t>, value: &Value) -> Value {
        let value = write.any.entry(self.logic, value, &[]);
        let as_number = |(case, leaf): &(Guard, Leaf)| match leaf {
            Leaf::Ref(_) => (*case, Leaf::Number(i128::from(write.point.time).into())),
            Leaf::Number(_) => (*case, leaf.clone()),
        };
        self.logic.value(value.cases().iter().map(as_number))
    }

    /// Whether a `finish` that waits for the activity ends before the member's wait in the trace.
    fn has_joined(&self, activity: crate::waits::trace::ActivityId, member: &Member) -> bool {
        let mut ends =
            self.trace.finishes_around(activity).filter_map(|finish| self.trace.finishes[finish].end);
        ends.any(|end| end < member.moment.time)
    }

    /// Whether a past write that stands earlier in the text comes after this one, in a later iteration.
    fn is_overtaken(
        &mut self,
        write: &Enabler<'t>,
        earlier: &[(Enabler<'t>, &Change)],
        waiter: &Member<'t>,
    ) -> bool {
        !write.point.loops.is_empty()
            && earlier.iter().any(|(other, _)| {
                other.open.is_empty()
                    && self.before(&write.first, &other.first) != Guard::FALSE
                    && self.before(&other.first, &waiter.moment) == Guard::TRUE
            })
    }

    /// The values that other members have surely stored on the way to their waits, each with its condition.
    fn overwrites(
        &mut self,
        writes: &[(Enabler<'t>, &Change)],
        waiter: &Member<'t>,
        members: &[Member<'t>],
        reach: Reach,
    ) -> Vec<(Moment<'t>, Guard)> {
        const MOST: usize = 8;
        if matches!(reach, Reach::Through(_)) || writes.iter().any(|write| matches!(write.1, Change::Add(_)))
        {
            return Vec::new();
        }
        let mut overwrites = Vec::new();
        for (write, _) in writes.iter().filter(|write| write.0.open.is_empty()) {
            let later = self.by_activity[write.point.activity]
                .iter()
                .rev()
                .take_while(|&&id| self.trace.waits[id].point.time > write.point.time);
            let may_join = reach == Reach::AnyBlocker && later.into_iter().any(|&id| self.live[id]);
            let is_passed = may_join
                || members.iter().any(|member| self.before(&write.first, &member.moment) == Guard::TRUE);
            let is_own =
                [self.before(&write.first, &waiter.moment), self.before(&waiter.moment, &write.first)]
                    .contains(&Guard::TRUE);
            if is_passed && !is_own && overwrites.len() < MOST {
                let happens = self.happens(write);
                overwrites.push((write.first.clone(), self.logic.surely(happens)));
            }
        }
        overwrites
    }

    /// With no write, it is about the zero that a location starts with.
    fn unless_overwritten(
        &mut self,
        guard: Guard,
        write: Option<&Enabler>,
        overwrites: &[(Moment, Guard)],
    ) -> Guard {
        overwrites.iter().fold(guard, |lasts, (later, happens)| {
            let is_later = write
                .is_none_or(|write| write.open.is_empty() && self.before(&write.first, later) == Guard::TRUE);
            if is_later { self.logic.unless(lasts, *happens) } else { lasts }
        })
    }

    /// Whether the decrement is another activity's, which waits for nothing but the same `when` for a count
    /// to be high enough. Either it gets its share first, or it is stuck itself.
    fn is_rival(
        &mut self,
        write: &Enabler<'t>,
        waiter: &Member<'t>,
        condition: Guard,
        var: Var,
        reach: Reach,
    ) -> bool {
        let (trace, own) = (self.trace, &waiter.wait.point);
        if matches!(reach, Reach::Through(_))
            || !write.open.is_empty()
            || write.point.activity == own.activity
            || !self.logic.is_lower_bound(condition, var)
        {
            return false;
        }
        let earlier = &self.by_activity[write.point.activity];
        let earlier =
            &earlier[..earlier.partition_point(|&id| trace.waits[id].point.time < write.point.time)];
        let is_same =
            |&id: &usize| trace.spots[trace.waits[id].point.spot].span == trace.spots[own.spot].span;
        let are_siblings = trace.activities[write.point.activity].spawn.as_ref().map(|spawn| spawn.activity)
            == trace.activities[own.activity].spawn.as_ref().map(|spawn| spawn.activity);
        are_siblings && !earlier.is_empty() && earlier.iter().all(is_same)
    }

    fn amount_if(&mut self, condition: Guard, amount: Linear) -> Linear {
        let value = self.logic.choose(condition, &Value::number(amount), &Value::default());
        self.logic.collapse(&value)
    }

    fn add_drift(
        &mut self,
        drift: &mut Drift,
        write: &Enabler<'t>,
        amount: i128,
        able: Guard,
        waiter: &Member<'t>,
    ) {
        let (point, own) = (write.point, &waiter.wait.point);
        // In the waiter's one loop, and on its very path: it may have run once in each earlier iteration.
        if point.activity == own.activity
            && point.guard == own.guard
            && point.loops == own.loops
            && write.open == [0]
            && self.trace.depth(own.activity) == 0
        {
            let times = waiter.moment.iteration[0].clone() + i128::from(point.time < own.time);
            let waits = waiter.moment.guard(self.logic, own.guard);
            if self.happens_throughout(write, std::slice::from_ref(&times), waits) {
                drift.own = drift.own.plus_multiple(&times, amount);
                return;
            }
        }
        if able == Guard::FALSE {
            return;
        }
        let most = self.occurrences(write).map(|times| self.amount_if(able, times * amount));
        let end = &mut drift.range[usize::from(amount > 0)];
        *end = end.take().zip(most).map(|(end, most)| end + most);
    }

    /// An upper bound, if there is a linear one.
    pub(super) fn occurrences(&mut self, write: &Enabler) -> Option<Linear> {
        write.open.iter().try_fold(Linear::constant(1), |product, &depth| {
            let last = self.trace.last_iterations.get(&write.point.loops[depth])?;
            let last = self.logic.substitute(last, &write.any.substitution());
            let mut in_last = write.any.clone();
            in_last.iteration[depth] = last.clone();
            let runs = in_last.guard(self.logic, write.point.guard);
            let times = last + i128::from(self.logic.may_hold(&[runs]));
            match (product.as_constant(), times.as_constant()) {
                (Some(product), _) => Some(times * product),
                (_, times) => Some(product * times?),
            }
        })
    }
}
