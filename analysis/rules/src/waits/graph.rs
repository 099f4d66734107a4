//! The graph of waits, and the pruning of those that cannot be stuck.

use rustc_hash::FxHashMap;

use super::enablers::Reach;
use super::{Member, Moment};
use crate::logic::{Logic, Object};
use crate::trace::{FinishId, Point, Signal, Slot, Trace, WaitKind, Write};

/// How often the two kinds of pruning take turns.
const MOST_ROUNDS: usize = 4;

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
    pub fn new(trace: &'t Trace, logic: &'l mut Logic) -> Self {
        let mut graph = Self {
            trace,
            logic,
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
                return;
            }
        }
        self.prune_unwithheld();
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
        let can_end = self.can_end(&member, std::slice::from_ref(&member), Reach::AnyBlocker);
        let stuck = [member.moment.guard(self.logic, member.wait.point.guard), self.logic.not(can_end)];
        !self.logic.may_hold(&stuck)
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
