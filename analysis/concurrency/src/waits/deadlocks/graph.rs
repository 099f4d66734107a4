//! The graph of waits, and the pruning of those that cannot be stuck.

use rustc_hash::{FxHashMap, FxHashSet};

use super::enablers::Reach;
use super::proof::Stuck;
use super::{Member, Moment};
use crate::waits::Purpose;
use crate::waits::logic::{Guard, Logic, Object};
use crate::waits::trace::{ActivityId, FinishId, Point, Signal, Slot, Trace, WaitKind, Write};

/// How often the two kinds of pruning take turns.
const MOST_ROUNDS: usize = 6;

/// What is waited for. Edges go through these, so that there are not quadratically many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Resource {
    Finish(FinishId),
    Clock(Object),
    Lock(Object),
}

pub(super) struct Graph<'t, 'l> {
    pub trace: &'t Trace,
    pub logic: &'l mut Logic,
    pub purpose: Purpose,
    /// Whether each wait may still be part of a deadlock.
    pub live: Vec<bool>,
    /// The waits during which an activity may withhold each resource.
    pub holders: FxHashMap<Resource, Vec<usize>>,
    /// Whether each wait that was asked about can be part of a long ring.
    pub rings: FxHashMap<usize, bool>,
    pub by_activity: Vec<Vec<usize>>,
    pub signals: FxHashMap<Object, Vec<&'t Signal>>,
    pub writes: FxHashMap<(Object, Slot), Vec<&'t Write>>,
}

impl<'t, 'l> Graph<'t, 'l> {
    pub fn new(trace: &'t Trace, logic: &'l mut Logic, purpose: Purpose) -> Self {
        let mut graph = Self {
            trace,
            logic,
            purpose,
            live: vec![true; trace.waits.len()],
            holders: FxHashMap::default(),
            rings: FxHashMap::default(),
            by_activity: vec![Vec::new(); trace.activities.len()],
            signals: FxHashMap::default(),
            writes: FxHashMap::default(),
        };
        for (id, wait) in trace.waits.iter().enumerate() {
            graph.by_activity[wait.point.activity].push(id);
            graph
                .withheld(id)
                .into_iter()
                .for_each(|resource| graph.holders.entry(resource).or_default().push(id));
        }
        for signal in &trace.signals {
            graph.signals.entry(signal.target.object).or_default().push(signal);
        }
        for write in &trace.writes {
            graph.writes.entry((write.location.object, write.location.slot)).or_default().push(write);
        }
        graph
    }

    pub fn needed(&self, id: usize) -> Option<Resource> {
        match &self.trace.waits[id].kind {
            WaitKind::Finish(finish) => Some(Resource::Finish(*finish)),
            WaitKind::Advance { clock, .. } => Some(Resource::Clock(clock.object)),
            WaitKind::Lock(lock) => Some(Resource::Lock(lock.object)),
            _ => None,
        }
    }

    pub fn withheld(&self, id: usize) -> Vec<Resource> {
        let wait = &self.trace.waits[id];
        let mut resources: Vec<_> =
            wait.holdings.locks.iter().map(|held| Resource::Lock(held.object)).collect();
        if !matches!(wait.kind, WaitKind::End) {
            let clocks =
                wait.holdings.clocks.iter().map(|held| (Resource::Clock(held.object), held.is_family));
            resources.extend(
                clocks.filter(|&(clock, is_family)| is_family || Some(clock) != self.needed(id)).map(|c| c.0),
            );
            resources.extend(self.trace.finishes_around(wait.point.activity).map(Resource::Finish));
        }
        resources
    }

    /// Whether any one of several events ends it.
    pub fn is_disjunctive(&self, id: usize) -> bool {
        matches!(self.trace.waits[id].kind, WaitKind::Latch(_) | WaitKind::Monitor(_) | WaitKind::When { .. })
    }

    pub fn member(&mut self, id: usize) -> Member<'t> {
        let wait = &self.trace.waits[id];
        Member { id, wait, moment: Moment::any(&wait.point, self.logic) }
    }

    pub fn prune(&mut self) {
        for _ in 0..MOST_ROUNDS {
            self.prune_unwithheld();
            let mut changed = false;
            for id in 0..self.live.len() {
                if self.live[id] && self.is_disjunctive(id) && self.surely_ends(id) {
                    (self.live[id], changed) = (false, true);
                }
            }
            if !changed {
                break;
            }
        }
        self.prune_unwithheld();
        self.prune_unwanted();
    }

    /// A wait is in no smallest deadlock if nothing that may be stuck waits for its activity, unless what it
    /// needs is a lock that was never given back.
    fn prune_unwanted(&mut self) {
        let live: Vec<usize> = (0..self.live.len()).filter(|&id| self.live[id]).collect();
        let is_end = |id: usize| matches!(self.trace.waits[id].kind, WaitKind::End);
        let leaked: FxHashSet<Resource> =
            live.iter().filter(|&&id| is_end(id)).flat_map(|&id| self.withheld(id)).collect();
        let enabling = self.enabling_activities(&live);
        let mut waiters = FxHashMap::<Resource, usize>::default();
        live.iter()
            .filter_map(|&id| self.needed(id))
            .for_each(|resource| *waiters.entry(resource).or_default() += 1);
        let mut pending = live;
        while let Some(id) = pending.pop() {
            let Some(needed) = self.needed(id).filter(|_| self.live[id]) else { continue };
            let is_wanted = self.withheld(id).iter().any(|resource| waiters.contains_key(resource));
            if !is_wanted
                && !leaked.contains(&needed)
                && !enabling.contains(&self.trace.waits[id].point.activity)
            {
                self.live[id] = false;
                waiters.entry(needed).and_modify(|count| *count -= 1);
                if waiters[&needed] == 0 {
                    waiters.remove(&needed);
                    pending.extend(self.holders.get(&needed).into_iter().flatten());
                }
            }
        }
    }

    /// The activities that could end one of the waits by a signal or a write, and their ancestors.
    fn enabling_activities(&self, waits: &[usize]) -> FxHashSet<ActivityId> {
        let (mut targets, mut locations) = (FxHashSet::default(), FxHashSet::default());
        for &id in waits {
            match &self.trace.waits[id].kind {
                WaitKind::Latch(target) | WaitKind::Monitor(target) => _ = targets.insert(target.object),
                WaitKind::When { reads, .. } => {
                    locations.extend(reads.iter().map(|read| (read.0.object, read.0.slot)))
                }
                _ => {}
            }
        }
        let signals = targets
            .iter()
            .filter_map(|target| self.signals.get(target))
            .flatten()
            .map(|signal| &signal.point);
        let writes = locations
            .iter()
            .filter_map(|location| self.writes.get(location))
            .flatten()
            .map(|write| &write.point);
        signals.chain(writes).flat_map(|point| self.lineage(point)).map(|point| point.activity).collect()
    }

    /// A wait ends if nothing that may be stuck withholds what it needs.
    fn prune_unwithheld(&mut self) {
        let count_live = |holders: &Vec<usize>| holders.iter().filter(|&&id| self.live[id]).count();
        let mut counts: FxHashMap<Resource, usize> =
            self.holders.iter().map(|(&r, ids)| (r, count_live(ids))).collect();
        let (mut waiters, mut ending) = (FxHashMap::<Resource, Vec<usize>>::default(), Vec::new());
        for id in (0..self.live.len()).filter(|&id| self.live[id]) {
            match self.needed(id) {
                Some(resource) if counts.get(&resource).is_none_or(|&count| count == 0) => ending.push(id),
                Some(resource) => waiters.entry(resource).or_default().push(id),
                None => {}
            }
        }
        while let Some(id) = ending.pop() {
            self.live[id] = false;
            for resource in self.withheld(id) {
                let count = counts.entry(resource).or_insert(1);
                *count -= 1;
                if *count == 0 {
                    ending.extend(waiters.remove(&resource).unwrap_or_default());
                }
            }
        }
    }

    fn surely_ends(&mut self, id: usize) -> bool {
        let member = self.member(id);
        let stays =
            self.stays_stuck(&member, Stuck { members: std::slice::from_ref(&member), may_grow: true });
        let stuck = [member.moment.guard(self.logic, member.wait.point.guard), stays];
        !self.logic.may_hold(&stuck)
    }

    /// Whether a wait that any of several events ends is stuck: surely in a search, and possibly in a proof.
    pub fn stays_stuck(&mut self, waiter: &Member<'t>, stuck: Stuck<'_, 't>) -> Guard {
        if self.purpose == Purpose::Proof {
            return self.may_not_end(waiter, stuck);
        }
        let can_end = self.can_end(
            waiter,
            stuck.members,
            if stuck.may_grow { Reach::AnyBlocker } else { Reach::AtRest },
        );
        self.logic.not(can_end)
    }

    /// The waits that could join the members, and then keep the event from happening.
    pub fn blockers(&mut self, event: &'t Point, members: &[Member<'t>]) -> Vec<usize> {
        let mut blockers = Vec::new();
        for step in self.lineage(event) {
            let depth = self.trace.depth(step.activity);
            // An activity that runs once cannot be stuck twice, nor before it has spawned a member.
            let mut earliest = 0;
            for member in members.iter().filter(|_| depth == 0) {
                let passed = self.lineage(&member.wait.point).find(|passed| passed.activity == step.activity);
                earliest = earliest.max(match passed {
                    _ if member.moment.activity == step.activity => u32::MAX,
                    Some(passed) if passed.loops.is_empty() => passed.time,
                    _ => 0,
                });
            }
            let own = &self.by_activity[step.activity];
            let from = own.partition_point(|&id| self.trace.waits[id].point.time < earliest);
            for &id in &own[from..] {
                let wait = &self.trace.waits[id];
                let shares_loop =
                    step.loops.get(depth).is_some_and(|counter| wait.point.loops.get(depth) == Some(counter));
                if wait.point.time > step.time && !shares_loop {
                    break;
                }
                self.logic.spend(1);
                blockers.extend((self.live[id] && !matches!(wait.kind, WaitKind::End)).then_some(id));
            }
        }
        blockers
    }
}
