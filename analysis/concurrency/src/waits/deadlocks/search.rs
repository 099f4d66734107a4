//! The search for sets of waits that keep each other from ending. The smallest are found first.

use rustc_hash::FxHashSet;
use xten_omega::Linear;

use super::enablers::Reach;
use super::graph::Graph;
use super::proof::Stuck;
use super::{Deadlock, Deadlocks, Link, Member, Moment};
use crate::waits::Purpose;
use crate::waits::logic::{Guard, Likelihood, Object};
use crate::waits::trace::WaitKind;

const MOST_MEMBERS: usize = 24;
/// More waits than this for one family of locks or clocks form a ring, which is judged as a whole.
const MOST_IN_FAMILY: usize = 3;
/// The same limit for a family that is always waited for in order, and for the occurrences of any other wait.
const MOST_IN_ORDER: usize = 2;
const STEPS_PER_START: u64 = 600_000;
/// How many waits, one behind another, can show that a set cannot occur.
const DEEPEST_GATE: u32 = 2;

/// A set of waits that may all be under way at once.
#[derive(Clone, Default)]
struct Candidate<'t> {
    members: Vec<Member<'t>>,
    /// The member that each waits for, once that is chosen.
    targets: Vec<Option<usize>>,
    conditions: Vec<Guard>,
}

/// The state of the search from one wait.
struct Attempt {
    start: usize,
    most_members: usize,
    /// A larger set might have done.
    was_cut: bool,
    /// In a proof, the first member is taken to be the stuck occurrence of its wait in the earliest iteration, or
    /// else the latest. A chain of waits that runs one way then has nowhere to go.
    is_earliest: Option<bool>,
    seen: FxHashSet<Vec<(usize, Option<usize>)>>,
}

impl<'t> Graph<'t, '_> {
    pub(super) fn search(&mut self) -> Deadlocks {
        let (mut outcome, mut starts, mut steps) =
            (Deadlocks::default(), self.starts(), self.logic.steps_left());
        for most_members in 1..=MOST_MEMBERS {
            for start in std::mem::take(&mut starts) {
                if !self.live[start] {
                    continue;
                }
                let allowed = steps.min(STEPS_PER_START);
                self.logic.allow(allowed);
                let (found, was_cut) = self.search_from(start, most_members);
                steps -= allowed - self.logic.steps_left();
                match found {
                    _ if self.logic.is_exhausted() => outcome.undecided.push(start),
                    Some(deadlock) => {
                        // So that what merely waits for this deadlock is not reported too.
                        for link in &deadlock.links {
                            self.live[link.wait] =
                                matches!(self.trace.waits[link.wait].kind, WaitKind::Finish(_));
                        }
                        outcome.deadlocks.push(deadlock);
                    }
                    None if was_cut => starts.push(start),
                    None => {}
                }
            }
        }
        outcome.undecided.extend(starts);
        self.logic.allow(steps);
        outcome
    }

    /// A set with at most so many members, and whether a larger one might have done.
    fn search_from(&mut self, start: usize, most_members: usize) -> (Option<Deadlock>, bool) {
        let is_repeated = !self.trace.waits[start].point.loops.is_empty();
        let ends: &[_] =
            if self.purpose == Purpose::Proof && is_repeated { &[Some(true), Some(false)] } else { &[None] };
        let (mut found, mut was_cut) = (None, false);
        for &is_earliest in ends {
            let mut attempt =
                Attempt { start, most_members, was_cut: false, is_earliest, seen: Default::default() };
            let first = self.with_member(&Candidate::default(), start, None);
            match first.and_then(|first| self.grow(first, &mut attempt)) {
                None if !attempt.was_cut => return (None, false),
                None => was_cut = true,
                deadlock => found = deadlock,
            }
        }
        (found.filter(|_| !was_cut), was_cut)
    }

    /// A set is grown only from its least member, so that each is met once.
    fn rank(&self, id: usize) -> (u8, usize) {
        match self.trace.waits[id].kind {
            WaitKind::End => (2, id),
            WaitKind::Advance { all: true, .. } => (1, id),
            _ => (0, id),
        }
    }

    fn starts(&self) -> Vec<usize> {
        // If all advance their clocks together, `advanceAll` only ever waits for one that has done fewer.
        let in_step =
            !self.trace.waits.iter().any(|wait| matches!(wait.kind, WaitKind::Advance { all: false, .. }));
        (0..self.live.len()).filter(|&id| self.live[id] && self.rank(id).0 < 2 - u8::from(in_step)).collect()
    }

    /// The candidate with one more member, for which `waiter` waits, if they can all be under way at once.
    fn with_member(
        &mut self,
        candidate: &Candidate<'t>,
        id: usize,
        waiter: Option<usize>,
    ) -> Option<Candidate<'t>> {
        self.logic.spend(1);
        let member = self.member(id);
        let mut added =
            vec![waiter.map_or(Guard::TRUE, |waiter| self.waits_for(&candidate.members[waiter], &member))];
        for other in &candidate.members {
            if added.contains(&Guard::FALSE) {
                return None;
            }
            added.extend(self.together(other, &member));
        }
        added.push(member.moment.guard(self.logic, member.wait.point.guard));
        let mut grown = self.with_conditions(candidate, added)?;
        grown.members.push(member);
        grown.targets.push(None);
        if let Some(waiter) = waiter {
            grown.targets[waiter] = Some(candidate.members.len());
        }
        Some(grown)
    }

    fn with_conditions(&mut self, candidate: &Candidate<'t>, mut added: Vec<Guard>) -> Option<Candidate<'t>> {
        added.retain(|&guard| guard != Guard::TRUE);
        if added.contains(&Guard::FALSE) {
            return None;
        }
        let is_same = added.is_empty();
        added.extend(&candidate.conditions);
        let possible = !self.logic.is_exhausted() && (is_same || self.logic.may_hold(&added));
        possible.then(|| Candidate {
            members: candidate.members.clone(),
            targets: candidate.targets.clone(),
            conditions: added,
        })
    }

    fn grow(&mut self, candidate: Candidate<'t>, attempt: &mut Attempt) -> Option<Deadlock> {
        let lacks_target =
            |&at: &usize| candidate.targets[at].is_none() && self.needed(candidate.members[at].id).is_some();
        let Some(waiter) = (0..candidate.members.len()).find(lacks_target) else {
            return self.close(candidate, attempt);
        };
        for target in (0..candidate.members.len()).filter(|&target| target != waiter) {
            let edge = self.waits_for(&candidate.members[waiter], &candidate.members[target]);
            if let Some(mut closed) = self.with_conditions(&candidate, vec![edge]) {
                closed.targets[waiter] = Some(target);
                if let Some(deadlock) = self.grow(closed, attempt) {
                    return Some(deadlock);
                }
            }
        }
        let resource = self.needed(candidate.members[waiter].id)?;
        let holders = self.holders.get(&resource).cloned().unwrap_or_default();
        self.grow_by(&candidate, holders, Some(waiter), &[], attempt)
    }

    /// Tries each of the waits as the next member. If events are given, it must be the first to hold one back.
    fn grow_by(
        &mut self,
        candidate: &Candidate<'t>,
        waits: Vec<usize>,
        waiter: Option<usize>,
        events: &[Moment<'t>],
        attempt: &mut Attempt,
    ) -> Option<Deadlock> {
        for id in waits {
            if !self.live[id] || self.rank(id) < self.rank(attempt.start) || self.logic.is_exhausted() {
                continue;
            }
            if candidate.members.len() == attempt.most_members && attempt.was_cut {
                break;
            }
            let is_alike = |member: &&Member| {
                member.id == id || self.family(id).is_some_and(|f| self.family(member.id) == Some(f))
            };
            let alike = candidate.members.iter().filter(is_alike).count();
            let is_ring = alike >= MOST_IN_ORDER && waiter.is_some() && self.can_form_ring(id);
            let mut is_too_long = false;
            if alike >= MOST_IN_ORDER && !is_ring {
                // A chain that keeps to the order of one family of locks or clocks has an end.
                if waiter.is_some() && self.family(id).is_some() && !self.can_leave_family(id) {
                    continue;
                }
                let same = candidate.members.iter().filter(|member| member.id == id).count();
                is_too_long = same >= MOST_IN_ORDER || waiter.is_none() || !self.can_leave_family(id);
                if is_too_long && self.purpose == Purpose::Search {
                    continue;
                }
            }
            let grown = self.with_member(candidate, id, waiter);
            let Some(grown) = grown.and_then(|grown| self.with_last_member_needed(grown, events, attempt))
            else {
                continue;
            };
            let mut key: Vec<_> = grown
                .members
                .iter()
                .zip(&grown.targets)
                .map(|(m, t)| (m.id, t.map(|t| grown.members[t].id)))
                .collect();
            key.sort_unstable();
            let found = if is_too_long || (is_ring && alike >= MOST_IN_FAMILY) {
                Some(self.describe(&grown, true))
            } else if grown.members.len() > attempt.most_members {
                attempt.was_cut = true;
                None
            } else if waiter.is_some() || self.purpose == Purpose::Proof || attempt.seen.insert(key) {
                self.grow(grown, attempt)
            } else {
                None
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn with_last_member_needed(
        &mut self,
        grown: Candidate<'t>,
        events: &[Moment<'t>],
        attempt: &Attempt,
    ) -> Option<Candidate<'t>> {
        let (new, others) = grown.members.split_last()?;
        let mut holds_back = Guard::of(events.is_empty());
        for event in events {
            let (now, before) = (self.behind(event, std::slice::from_ref(new)), self.behind(event, others));
            let is_first = self.logic.unless(now, before);
            holds_back = self.logic.or(holds_back, is_first);
        }
        let [first, last] = [&others[0], new].map(|member| &member.moment.iteration);
        let in_order = match attempt.is_earliest.filter(|_| new.id == attempt.start) {
            Some(true) => self.precedes(first, last),
            Some(false) => self.precedes(last, first),
            None => Guard::TRUE,
        };
        self.with_conditions(&grown, vec![holds_back, in_order])
    }

    /// In the order of a dictionary.
    fn precedes(&mut self, lesser: &[Linear], greater: &[Linear]) -> Guard {
        lesser.iter().zip(greater).rev().fold(Guard::FALSE, |later, (a, b)| {
            let (less, equal) = (self.logic.less(a, b), self.logic.equal(a, b));
            self.logic.ite(equal, later, less)
        })
    }

    /// Every wait for one activity has its target. What is left is to hold back what could end the others.
    fn close(&mut self, candidate: Candidate<'t>, attempt: &mut Attempt) -> Option<Deadlock> {
        let members = &candidate.members;
        let disjunctive: Vec<&Member> =
            members.iter().filter(|member| self.is_disjunctive(member.id)).collect();
        let mut stuck = candidate.clone();
        for &member in &disjunctive {
            let cannot_end = self.stays_stuck(member, Stuck { members, may_grow: false });
            match self.with_conditions(&stuck, vec![cannot_end]) {
                Some(also_stuck) => stuck = also_stuck,
                None => return self.hold_back(&candidate, member, attempt),
            }
        }
        let mut gates = Vec::new();
        for member in members {
            let gated = self.gated(&member.wait.point, &member.moment, members, DEEPEST_GATE);
            gates.push(self.logic.not(gated));
        }
        let Some(stuck) = self.with_conditions(&stuck, gates) else {
            // The values that kept these waits stuck are ruled out, but a further member may allow others.
            let first = disjunctive.first().filter(|_| self.purpose == Purpose::Proof)?;
            return self.hold_back(&candidate, first, attempt);
        };
        if self.purpose == Purpose::Proof {
            return Some(self.describe(&stuck, false));
        }
        // Who gets to change a condition first can depend on the schedule.
        let mut conditions = stuck.conditions.clone();
        for &member in &disjunctive {
            let can_end = self.can_end(member, members, Reach::Through(0));
            conditions.push(self.logic.not(can_end));
        }
        // The program ends without an uncounted activity.
        let holds_up_the_end = members.iter().any(|member| {
            !self.trace.has_uncounted || self.trace.is_joined_by_main(member.wait.point.activity)
        });
        let mut deadlock = self.describe(&stuck, false);
        if holds_up_the_end
            && !self.trace.may_exit
            && self.is_inevitable(&stuck)
            && let Likelihood::Certain(values) = self.logic.judge(&conditions)
        {
            deadlock.witness = Some(values.of_inputs(&self.trace.inputs));
        }
        Some(deadlock)
    }

    fn hold_back(
        &mut self,
        candidate: &Candidate<'t>,
        member: &Member<'t>,
        attempt: &mut Attempt,
    ) -> Option<Deadlock> {
        let members = &candidate.members;
        let mut hopeless = Vec::new();
        for member in members.iter().filter(|member| self.is_disjunctive(member.id)).collect::<Vec<_>>() {
            hopeless.push(self.stays_stuck(member, Stuck { members, may_grow: true }));
        }
        self.with_conditions(candidate, hopeless)?;
        let mut events = Vec::new();
        match self.purpose {
            Purpose::Search => {
                events.extend(self.enablers(member).into_iter().map(|it| (it.point, it.first)))
            }
            Purpose::Proof => members.iter().for_each(|member| events.extend(self.events_counted_on(member))),
        }
        events.retain(|(_, moment)| self.behind(moment, members) != Guard::TRUE);
        let mut blockers: Vec<usize> =
            events.iter().flat_map(|(point, _)| self.blockers(point, members)).collect();
        blockers.sort_unstable();
        blockers.dedup();
        let needed = events.into_iter().map(|(_, moment)| moment).filter(|_| self.purpose == Purpose::Proof);
        let needed: Vec<_> = needed.collect();
        self.grow_by(candidate, blockers, None, &needed, attempt)
    }

    /// Whether the schedule does not matter: each lock is taken before the one that waits for it exists.
    fn is_inevitable(&mut self, candidate: &Candidate<'t>) -> bool {
        let entry = |member: &Member| self.trace.activities[member.moment.activity].entry;
        let is_in_gap = |member: &Member| {
            let holdings = &member.wait.holdings;
            let mut held =
                holdings.locks.iter().map(|it| it.object).chain(holdings.clocks.iter().map(|it| it.object));
            self.trace.is_all_in_gaps || held.any(|object| self.trace.in_gaps.contains(&object))
        };
        if candidate
            .members
            .iter()
            .any(|member| entry(member) != entry(&candidate.members[0]) || is_in_gap(member))
        {
            return false;
        }
        candidate.members.iter().zip(&candidate.targets).all(|(waiter, target)| {
            match (&waiter.wait.kind, target) {
                (WaitKind::Lock(lock), Some(target)) => {
                    let holder = &candidate.members[*target];
                    let held = holder.wait.holdings.locks.iter().find(|held| held.object == lock.object);
                    held.map(|held| &held.taken.point).is_some_and(|taken| {
                        let shared =
                            taken.loops.iter().zip(holder.moment.loops).take_while(|(a, b)| a == b).count();
                        let moment = Moment::new(taken, holder.moment.iteration[..shared].to_vec());
                        shared == taken.loops.len() && self.before(&moment, &waiter.moment) == Guard::TRUE
                    })
                }
                (WaitKind::Monitor(_), _) => false,
                _ => true,
            }
        })
    }

    /// The family of locks or clocks that it waits for one of.
    fn family(&self, id: usize) -> Option<Object> {
        match &self.trace.waits[id].kind {
            WaitKind::Lock(wanted) | WaitKind::Advance { clock: wanted, .. } if !wanted.index.is_empty() => {
                Some(wanted.object)
            }
            _ => None,
        }
    }

    /// A chain that keeps to the order of a family can still close through a wait for something else.
    fn can_leave_family(&self, id: usize) -> bool {
        let needed = self.needed(id);
        let mut holders = needed.and_then(|resource| self.holders.get(&resource)).into_iter().flatten();
        holders.any(|&other| {
            self.live[other]
                && self.needed(other) != needed
                && !matches!(self.trace.waits[other].kind, WaitKind::End)
        })
    }

    fn can_form_ring(&mut self, id: usize) -> bool {
        if let Some(&known) = self.rings.get(&id) {
            return known;
        }
        let possible = self.family(id).is_some() && self.goes_both_ways(id);
        self.rings.insert(id, possible);
        possible
    }

    /// A long cycle through one family of locks or clocks needs both an edge that goes up its indices and
    /// one that goes down. Code that keeps to one order has only one kind.
    fn goes_both_ways(&mut self, id: usize) -> bool {
        const MOST_WAITS: usize = 16;
        let Some(resource) = self.needed(id) else { return false };
        let in_family = |&other: &usize| self.live[other] && self.needed(other) == Some(resource);
        let waits: Vec<usize> = self.holders[&resource].iter().copied().filter(in_family).collect();
        let Some(own) = waits.iter().position(|&other| other == id) else { return false };
        if waits.len() > MOST_WAITS {
            return true;
        }
        let directions: Vec<Vec<[bool; 2]>> =
            waits.iter().map(|&from| waits.iter().map(|&to| self.directions(from, to)).collect()).collect();
        let all = || (0..waits.len()).flat_map(|from| (0..waits.len()).map(move |to| (from, to)));
        let mut reaches: FxHashSet<_> =
            all().filter(|&(from, to)| directions[from][to] != [false; 2]).collect();
        for via in 0..waits.len() {
            let longer: Vec<_> =
                all().filter(|&(a, b)| reaches.contains(&(a, via)) && reaches.contains(&(via, b))).collect();
            reaches.extend(longer);
        }
        let on_ring =
            |&(from, to): &(usize, usize)| reaches.contains(&(own, from)) && reaches.contains(&(to, own));
        [0, 1].iter().all(|&way| all().filter(on_ring).any(|(from, to)| directions[from][to][way]))
    }

    /// Whether the one can wait for the other while that waits for a later, or an earlier, one of the family.
    fn directions(&mut self, from: usize, to: usize) -> [bool; 2] {
        let first = self.with_member(&Candidate::default(), from, None);
        let Some(pair) = first.and_then(|first| self.with_member(&first, to, Some(0))) else {
            return [false; 2];
        };
        let [a, b] = [0, 1].map(|at| match &pair.members[at].wait.kind {
            WaitKind::Lock(wanted) | WaitKind::Advance { clock: wanted, .. } => {
                pair.members[at].moment.index(self.logic, &wanted.index)
            }
            _ => Vec::new(),
        });
        [(&a, &b), (&b, &a)].map(|(lesser, greater)| {
            let is_less = self.precedes(lesser, greater);
            self.with_conditions(&pair, vec![is_less]).is_some()
        })
    }

    fn describe(&mut self, candidate: &Candidate<'t>, is_ring: bool) -> Deadlock {
        let mut links = Vec::new();
        for (member, &target) in candidate.members.iter().zip(&candidate.targets) {
            let mut link = Link { wait: member.id, target, too_late: Vec::new() };
            for enabler in self.enablers(member) {
                for (position, other) in candidate.members.iter().enumerate() {
                    let ways = self.ways_behind(&enabler.first, other);
                    let is_way = |way: &(Guard, _)| self.with_conditions(candidate, vec![way.0]).is_some();
                    if let Some((_, finish)) = ways.into_iter().find(is_way) {
                        link.too_late.push((enabler.point.spot, finish));
                        if link.target.is_none_or(|target| candidate.members[target].id == member.id) {
                            link.target = Some(position);
                        }
                        break;
                    }
                }
            }
            links.push(link);
        }
        Deadlock { links, witness: None, is_ring }
    }
}
