//! That nothing orders two accesses: no clock, and nothing that either has waited for.

use rustc_hash::FxHashMap;
use xten_omega::Linear;

use super::iterations::IterationKind;
use super::loads::ReadsFrom;
use super::{Encoder, IterationId};
use crate::races::formula::{FALSE, Formula, FormulaId, GUESS, TRUE};
use crate::races::term::{TermId, Terms};
use crate::races::trace::*;

/// One run of an access.
#[derive(Clone, Copy)]
pub struct Side<'s> {
    pub access: &'s Access,
    pub iteration: IterationId,
    /// The iteration of the scope in which the two sides part.
    pub parting: IterationId,
    /// Its activity is started before the other side runs.
    pub is_earlier: bool,
}

impl Encoder<'_, '_> {
    /// Two runs that overlap as described, and that their iterations are in order.
    pub fn sides<'s>(&mut self, accesses: [&'s Access; 2], overlap: Overlap) -> ([Side<'s>; 2], FormulaId) {
        let (parting, in_order) = self.parting_iterations(overlap);
        let sides = [0, 1].map(|side| {
            let (access, parting) = (accesses[side], parting[side]);
            Side {
                access,
                parting,
                is_earlier: side == 0,
                iteration: self.iteration_within(access.at.node, parting),
            }
        });
        self.watch(sides);
        (sides, in_order)
    }

    pub fn parting_iterations(&mut self, overlap: Overlap) -> ([IterationId; 2], FormulaId) {
        let first = self.iteration_within(overlap.common, IterationId::ROOT);
        if !overlap.across {
            return ([first; 2], TRUE);
        }
        let second =
            self.new_iteration(overlap.common, self.iterations[first].parent, IterationKind::Real(0));
        (
            [first, second],
            self.formulas.less(&self.iterations[first].counter, &self.iterations[second].counter),
        )
    }

    /// Whether a number is different in each iteration of a loop, and depends on no inner scope.
    pub fn differs_between_iterations(&mut self, term: TermId, scope: NodeId) -> bool {
        self.step_between_iterations(term, scope).is_some()
    }

    /// What such a number grows by in each iteration, if that is 1 or -1.
    pub fn step_between_iterations(&mut self, term: TermId, scope: NodeId) -> Option<i128> {
        let first = self.iteration_within(scope, IterationId::ROOT);
        let second = self.new_iteration(scope, self.iterations[first].parent, IterationKind::Real(0));
        let gap = self.number(term, second) - self.number(term, first);
        let iterations = self.iterations[second].counter.clone() - &self.iterations[first].counter;
        let is_inner =
            |it: &super::Iteration| it.scope != scope && self.known.trace.is_within(it.scope, scope);
        [1, -1]
            .into_iter()
            .find(|&step| gap == iterations.clone() * step && !self.iterations.values().any(is_inner))
    }

    /// That the earlier iteration of a loop leads to another.
    pub fn goes_on(&mut self, iteration: IterationId) -> FormulaId {
        let scope = &self.known.trace.scopes[&self.iterations[iteration].scope];
        let (entry, repeat) = (scope.entry, scope.repeats.first().copied());
        repeat.map_or(FALSE, |repeat| self.all_of(repeat.known.branches, entry.branches, 8, iteration))
    }

    /// That no clock or team makes `second` wait for `first`.
    pub fn not_in_earlier_phase(&mut self, first: Side, second: Side, overlap: Overlap) -> FormulaId {
        let mut witnesses = vec![(second.access.progress.clone(), second.iteration)];
        if first.is_earlier {
            witnesses.extend(self.ends_of_iterations(first, overlap));
        }
        // An activity holds its clocks back for all that it waits for at the end of a `finish`.
        let trace = &self.known.trace;
        let mut bounds = vec![(first.access.progress.clone(), first.access.at.node)];
        let around = trace
            .ancestors(first.access.at.node, overlap.common)
            .take_while(|&node| trace.nodes[node].kind != NodeKind::Async { counted: false });
        bounds.extend(around.filter_map(|node| Some((*trace.nodes[node].progress.clone()?, node))));
        let mut parts = Vec::new();
        for (bound, node) in bounds {
            let nodes = &self.known.trace.nodes;
            let in_team = nodes[nodes[node].activity].in_team
                && !self.known.trace.any_beside(&self.known.trace.mixed_teams, overlap.spawn);
            let iteration = self.iteration_of(first.iteration, nodes[node].scope);
            if in_team {
                let counts = [bound.barriers, second.access.progress.barriers];
                let mine = self.number(counts[0], iteration);
                let is_not_ahead = if self.has_counted_past(counts, [first, second], overlap) {
                    FALSE
                } else {
                    let theirs = self.number(counts[1], second.iteration);
                    self.formulas.at_most(theirs, &mine)
                };
                let cases = [is_not_ahead, self.may_be_no_member(&first.access.at, node, &mine, iteration)];
                parts.push(self.formulas.any(cases));
            }
            for (progress, later) in &witnesses {
                parts.push(self.not_passed(&bound, iteration, progress, *later));
            }
        }
        self.formulas.all(parts)
    }

    /// That the activity of `node`, which has called so many collectives, may be at a place outside their team. It
    /// is not if one has returned, or if it goes on to one whatever its place.
    fn may_be_no_member(
        &mut self,
        at: &Point,
        node: NodeId,
        count: &Linear,
        iteration: IterationId,
    ) -> FormulaId {
        let trace = &self.known.trace;
        let activity = trace.nodes[node].activity;
        let later = &trace.collectives
            [trace.collectives.partition_point(|it| it.at.time < trace.nodes[activity].start)..];
        let mut calls = later
            .iter()
            .take_while(|it| it.at.time < trace.nodes[activity].end)
            .filter(|it| trace.nodes[it.at.node].activity == activity);
        let Some(&first) = calls.clone().next().filter(|it| it.is_of_places) else { return FALSE };
        let start = trace.nodes[trace.join_scope(activity).unwrap_or(activity)].start;
        let is_reached = |call: &Collective| {
            let around: Vec<_> = trace.ancestors(call.at.node, activity).collect();
            let is_alike_for_all = |it: &&NodeId| {
                !trace.is_within(at.node, **it)
                    && trace.scopes.get(it).and_then(|scope| scope.bounds).is_some_and(|(first, last)| {
                        trace.terms[first].born.max(trace.terms[last].born) < start
                    })
            };
            let shared = trace.terms.common_tail(call.at.known.branches, at.known.branches);
            call.at.time > at.time
                && trace.terms.since(call.at.known.branches, shared).count()
                    == around.iter().filter(is_alike_for_all).count()
                && around.iter().all(|&it| trace.nodes[it].kind != NodeKind::Plain)
                && !trace
                    .throws
                    .iter()
                    .any(|throw| (trace.nodes[activity].start..call.at.time).contains(&throw.at.time))
        };
        if calls.any(is_reached) || self.known.canonical(first.team) == Terms::ZERO {
            return FALSE;
        }
        let at_first = self.number(self.known.trace.nodes[activity].barriers_at_start, iteration);
        let parts = [self.formulas.at_most(count, at_first), GUESS];
        self.formulas.all(parts)
    }

    /// That an activity with progress `later` need not have waited for one with progress `earlier`.
    fn not_passed(
        &mut self,
        earlier: &Progress,
        iteration: IterationId,
        later: &Progress,
        later_iteration: IterationId,
    ) -> FormulaId {
        let mut parts = Vec::new();
        for mine in &earlier.clocks {
            let Some(theirs) = later.clocks.iter().find(|on| on.clock == mine.clock) else { continue };
            let due = self.number(mine.phase, iteration) + self.number(mine.resumed, iteration);
            let passed = self.number(theirs.phase, later_iteration);
            let (one, other) = (self.value(mine.clock, iteration), self.value(theirs.clock, later_iteration));
            let cases = [
                self.formulas.at_most(passed, due),
                self.condition(mine.registered, iteration, false),
                self.distinct(&one, &other),
            ];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }

    /// The progress at the end of each iteration around the earlier access that the later one follows.
    fn ends_of_iterations(&mut self, first: Side, overlap: Overlap) -> Vec<(Progress, IterationId)> {
        let trace = &self.known.trace;
        let ended = |iteration: IterationId| {
            let (node, common) = (self.iterations[iteration].scope, overlap.common);
            let scope = &trace.scopes[&node];
            let is_followed = match node == common {
                true => overlap.across,
                false => {
                    trace.is_within(node, common) && !scope.breaks && trace.detacher(node, common).is_none()
                        // An exception may leave the loop for a handler.
                        && trace.ancestors(node, common).all(|id| trace.nodes[id].kind != NodeKind::Plain)
                }
            };
            Some((scope.progress.clone().filter(|_| is_followed)?, iteration))
        };
        self.iterations_around(first.iteration).filter_map(ended).collect()
    }

    /// Lets conditions on every iteration of a loop speak of the iterations that match the sides' own.
    pub fn expect(&mut self, sides: [Side; 2]) {
        for side in sides {
            for iteration in self.iterations_around(side.iteration).take(3).collect::<Vec<_>>() {
                let super::Iteration { scope, parent, counter, .. } = self.iterations[iteration].clone();
                if let Some((first, _)) = self.known.trace.scopes[&scope].bounds {
                    let index = self.number(first, parent) + &counter;
                    self.hints.push(index);
                }
                self.hints.push(counter);
            }
        }
    }

    /// What one side knows, together with that `other` happens before none of the stores that it has seen.
    pub fn without_hand_off(&mut self, knows: FormulaId, other: Side) -> FormulaId {
        let mut replacements = FxHashMap::default();
        for number in self.formulas.reads_from(knows) {
            let replacement = match self.reads_from[number as usize].clone() {
                ReadsFrom::Store(store, iteration) => self.not_before(other, store, iteration),
                ReadsFrom::Total { additions, incomplete, shared } => {
                    let missed: Vec<_> = additions
                        .into_iter()
                        .map(|store| self.not_before_own(other, store, shared))
                        .collect();
                    let missed = self.formulas.all(missed);
                    self.formulas.any([incomplete, missed])
                }
            };
            replacements.insert(self.formulas.intern(Formula::ReadFrom(number), 0), replacement);
        }
        if replacements.is_empty() { knows } else { self.formulas.replace(knows, &mut replacements) }
    }

    /// That the access does not precede the run of the store in its own iteration, within `shared`.
    fn not_before_own(&mut self, side: Side, store: StoreId, shared: IterationId) -> FormulaId {
        let trace = &self.known.trace;
        let scope = trace.nodes[trace.stores[store].at.node].scope;
        if !trace.is_within(side.access.at.node, scope) {
            return TRUE;
        }
        let (iteration, outer) = (
            self.iteration_of(side.iteration, scope),
            self.iteration_of(side.iteration, self.iterations[shared].scope),
        );
        let (mine, theirs) = (self.coordinates(outer), self.coordinates(shared));
        let cases = [self.distinct(&mine, &theirs), self.not_before(side, store, iteration)];
        self.formulas.any(cases)
    }

    /// That the access does not precede the release of a store by program order and `finish` alone.
    fn not_before(&mut self, side: Side, store: StoreId, iteration: IterationId) -> FormulaId {
        let trace = &self.known.trace;
        let (at, store) = (side.access.at, trace.stores[store]);
        // An initialiser is traced at one of the reads, but may have run before any.
        if trace.entry_of(at.node) != trace.entry_of(store.at.node) {
            return TRUE;
        }
        let common = trace.common_ancestor(at.node, store.at.node);
        let own_scopes = trace.scopes_around(at.node).take_while(|&scope| !trace.is_within(common, scope));
        let latest = own_scopes.map(|scope| trace.scopes[&scope].shared_until).fold(at.time, Time::max);
        let precedes = latest < store.released && trace.detacher(at.node, common).is_none();
        let scopes = trace.scopes_around(common).map(|scope| {
            (scope, trace.nodes[scope].kind == NodeKind::Loop && trace.detacher(at.node, scope).is_none())
        });
        let mut formula = if precedes { FALSE } else { TRUE };
        for (scope, orders_iterations) in scopes.collect::<Vec<_>>() {
            let [mine, theirs] = [side.iteration, iteration].map(|iteration| {
                let iteration = self.iteration_of(iteration, scope);
                self.iterations[iteration].counter.clone()
            });
            let together = [self.formulas.equal(&mine, &theirs), formula];
            let apart = if orders_iterations {
                self.formulas.less(&theirs, &mine)
            } else {
                self.formulas.differ(&mine, &theirs)
            };
            let together = self.formulas.all(together);
            formula = self.formulas.any([together, apart]);
        }
        formula
    }
}
