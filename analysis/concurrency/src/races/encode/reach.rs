//! That a run gets as far as an access. Only a race that is called certain needs this.

use super::iterations::IterationKind;
use super::{Encoder, Iteration, IterationId, Key, Side};
use crate::races::formula::{FormulaId, GUESS, TRUE};
use crate::races::solver::Solution;
use crate::races::term::{Conditions, Op, Slot, Term, TermId};
use crate::races::trace::{NodeId, NodeKind, Throw};
use crate::semantics::inputs::{Input, Inputs};

/// How many of the latest `throw`s are looked at, and how many of those are kept from happening.
const THROWS_SEARCHED: usize = 256;
const THROWS: usize = 16;
/// How many of the conditions of one are tried as the reason that it does not happen.
const CONDITIONS: usize = 8;
/// How many terms of a bound are looked at.
const LINEAR_TERMS: usize = 32;
/// How many of the latest loops are searched for checks that bound an input, and how many are used.
const LOOPS_SEARCHED: usize = 256;
const LOOPS: usize = 3;

impl Encoder<'_, '_> {
    pub fn surely_reaches(&mut self, side: Side) -> FormulaId {
        let parts = [self.sparingly(|this| this.stays_in_loops(side)), self.passes_throws(side)];
        self.formulas.all(parts)
    }

    /// The values of the inputs that the formulas mention.
    pub fn inputs_in(&self, solution: &Solution) -> Inputs {
        let inputs = self.known.trace.inputs.iter();
        let named =
            inputs.filter_map(|(&term, &input)| Some((input, self.values.get(&(term, IterationId::ROOT))?)));
        // In a program with a `main`, the only rail from outside is that of its arguments.
        let lengths = self.applications.get(&Key::Given(Slot::Length)).into_iter().flatten();
        let all = named.chain(lengths.take(1).map(|(_, length)| (Input::ArgumentCount, length)));
        all.filter_map(|(input, value)| Some((input, solution.value(&self.formulas, &value[0])?))).collect()
    }

    /// That nothing fails in a `try` which the formulas take to come to its end.
    pub fn completes_tries(&mut self) -> FormulaId {
        let (mut parts, mut seen) = (Vec::new(), Vec::new());
        // The conditions of one failure can mention another `try`.
        loop {
            let is_new = |key: &&(TermId, IterationId)| {
                self.known.trace.failures.contains_key(&key.0) && !seen.contains(*key)
            };
            let Some(&(term, iteration)) = self.values.keys().filter(is_new).min() else { break };
            seen.push((term, iteration));
            let thrown = self.number(term, iteration);
            let failures = self.known.trace.failures[&term].clone();
            let mut avoided = Vec::from_iter((failures.throws.len() > THROWS).then_some(GUESS));
            for throw in failures.throws.iter().take(THROWS) {
                avoided.push(self.avoids(
                    throw,
                    self.nearest_iteration(iteration, throw.at.node),
                    failures.entry,
                ));
            }
            let cases = [self.formulas.at_most(1, thrown), self.formulas.all(avoided)];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }

    /// That the checks have passed in the last iteration of the earlier loops whose length the side's own
    /// conditions speak of.
    pub fn passes_earlier_loops(&mut self, side: Side) -> FormulaId {
        let (trace, at) = (&self.known.trace, side.access.at);
        let about = trace.terms.since(at.known.branches, Conditions::NONE).take(CONDITIONS);
        let about = about.fold(0, |all, term| all | trace.terms[term].signature);
        let is_passed = |&node: &NodeId| {
            let common = trace.common_ancestor(node, at.node);
            trace.scopes.get(&node).is_some_and(|scope| {
                scope.bounds.is_some_and(|(_, last)| trace.terms[last].signature & about != 0)
                    && !scope.breaks
                    && !scope.repeats.is_empty()
                    && trace.nodes[node].end < at.time
                    && trace.terms.common_tail(scope.entry.branches, at.known.branches)
                        == scope.entry.branches
                    && trace
                        .ancestors(node, common)
                        .skip(1)
                        .all(|it| matches!(trace.nodes[it].kind, NodeKind::At | NodeKind::Finish))
            })
        };
        let started = trace.nodes.values().as_slice().partition_point(|node| node.start < at.time);
        let latest = (0..started as u32).rev().take(LOOPS_SEARCHED).map(NodeId);
        let mut parts = Vec::new();
        for scope in latest.filter(is_passed).take(LOOPS).collect::<Vec<_>>() {
            let parent = self.nearest_iteration(side.iteration, scope);
            let Some(count) = self.trip_count(scope, parent) else { continue };
            let last = self.add_iteration(scope, parent, count.clone() - 1, IterationKind::Real(0));
            let info = &self.known.trace.scopes[&scope];
            let (facts, entry) = (info.repeats[0].known.facts, info.entry.facts);
            let cases = [
                self.formulas.at_most(count, 0),
                self.sparingly(|this| this.all_of(facts, entry, CONDITIONS, last)),
            ];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }

    /// That no jump surely ends a loop before the side's iteration. A bound that holds in the first iteration
    /// and in this one holds in those between; of any other condition, only the first iteration is known.
    fn stays_in_loops(&mut self, side: Side) -> FormulaId {
        let mut parts = Vec::new();
        for iteration in self.iterations_around(side.iteration).collect::<Vec<_>>() {
            let Iteration { scope, parent, counter, .. } = self.iterations[iteration].clone();
            let info = &self.known.trace.scopes[&scope];
            if !info.breaks || info.repeats.is_empty() {
                continue;
            }
            let only_bounds = self.has_only_bounds(scope);
            let first = self.add_iteration(scope, parent, Default::default(), IterationKind::Real(0));
            let previous = if only_bounds { self.iteration_before(iteration) } else { first };
            let later = [
                self.goes_on(first),
                self.goes_on(previous),
                self.formulas.at_most(&counter, self.iterations[previous].counter.clone() + 1),
            ];
            let cases = [self.formulas.equal(&counter, 0), self.formulas.all(later)];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }

    fn has_only_bounds(&self, scope: NodeId) -> bool {
        let (info, terms) = (&self.known.trace.scopes[&scope], &self.known.trace.terms);
        let is_bound = |condition| {
            let inner = if let Term::Not(inner) = terms.get(condition) { inner } else { condition };
            matches!(terms.get(inner), Term::Binary(Op::Less, a, b) if self.is_linear_in(a, scope) && self.is_linear_in(b, scope))
        };
        info.repeats
            .iter()
            .all(|repeat| terms.since(repeat.known.branches, info.entry.branches).all(is_bound))
    }

    /// Whether the term is a sum of multiples of what varies with the loop.
    fn is_linear_in(&self, term: TermId, scope: NodeId) -> bool {
        let trace = &self.known.trace;
        let is_steady = |term: TermId| trace.terms[term].born < trace.nodes[scope].start;
        let mut pending = vec![term];
        for _ in 0..LINEAR_TERMS {
            let Some(term) = pending.pop() else { return true };
            match trace.terms.get(term) {
                _ if is_steady(term) => {}
                Term::Binary(Op::Add | Op::Sub, a, b) => pending.extend([a, b]),
                Term::Binary(Op::Mul, a, b) if is_steady(a) || is_steady(b) => pending.extend([a, b]),
                Term::Binary(..) | Term::Select(..) => return false,
                _ => {}
            }
        }
        false
    }

    /// That the loop ends in this iteration, and in no earlier one. It is a guess unless the conditions are
    /// bounds.
    pub(super) fn is_first_to_stop(&mut self, last: IterationId) -> FormulaId {
        let Iteration { scope, parent, counter, .. } = self.iterations[last].clone();
        let trace = &mut self.known.trace;
        let info = &trace.scopes[&scope];
        let goes_on = trace.terms.beyond(info.repeats[0].known.branches, info.entry.branches);
        if trace.terms[goes_on].synchronized || !self.has_only_bounds(scope) {
            return GUESS;
        }
        let first = self.add_iteration(scope, parent, Default::default(), IterationKind::Real(0));
        let started = [self.formulas.bare(counter, true), self.goes_on(first)];
        let parts = [self.condition(goes_on, last, false), self.formulas.any(started)];
        self.formulas.all(parts)
    }

    /// That none of the user's `throw`s comes first. Of a loop's iterations only the first is looked at, so a later one
    /// can follow only if nothing about the `throw` varies.
    fn passes_throws(&mut self, side: Side) -> FormulaId {
        let (trace, at) = (&self.known.trace, side.access.at);
        let end = trace.scopes_around(at.node).last().map_or(at.time, |scope| trace.nodes[scope].end);
        let earlier = &trace.throws[..trace.throws.partition_point(|throw| throw.at.time < end)];
        let throws: Vec<Throw> = earlier.iter().rev().take(THROWS_SEARCHED).copied().collect();
        let mut parts = Vec::new();
        for throw in &throws {
            if parts.len() >= THROWS {
                break;
            }
            let trace = &self.known.trace;
            let common = trace.common_ancestor(throw.at.node, at.node);
            let iteration = self.nearest_iteration(side.iteration, common);
            // One that is caught would leave the program in a state that is only guessed at.
            if throw.at.time < at.time && trace.escapes_to(throw, common) {
                parts.push(self.avoids(throw, iteration, at.known.branches));
            }
            for iteration in self.iterations_around(iteration).collect::<Vec<_>>() {
                let (trace, Iteration { scope, parent, counter, .. }) =
                    (&self.known.trace, self.iterations[iteration].clone());
                let node = &trace.nodes[scope];
                if node.kind == NodeKind::Loop && throw.caught > node.end && trace.escapes_to(throw, scope) {
                    let entry = trace.scopes[&scope].entry.branches;
                    let first = self.add_iteration(scope, parent, Default::default(), IterationKind::Real(0));
                    let conditions = self.known.trace.terms.since(throw.at.known.branches, entry);
                    let (own_range, terms) = (
                        usize::from(self.known.trace.scopes[&scope].bounds.is_some()),
                        &self.known.trace.terms,
                    );
                    let is_steady = conditions
                        .filter(|&it| terms[it].born >= self.known.trace.nodes[scope].start)
                        .count()
                        <= own_range;
                    let passed = [
                        self.avoids(throw, first, entry),
                        if is_steady { TRUE } else { self.formulas.at_most(&counter, 1) },
                    ];
                    let cases = [self.formulas.equal(&counter, 0), self.formulas.all(passed)];
                    parts.push(self.formulas.any(cases));
                }
            }
        }
        self.formulas.all(parts)
    }

    /// That the `throw` does not run within `iteration`, where `given` holds. A loop around it must end at once.
    fn avoids(&mut self, throw: &Throw, mut iteration: IterationId, given: Conditions) -> FormulaId {
        let trace = &self.known.trace;
        let mut branches = throw.at.known.branches;
        let inner =
            trace.scopes_around(throw.at.node).take_while(|&scope| scope != self.iterations[iteration].scope);
        if let Some(scope) = inner.last() {
            for repeat in &trace.scopes[&scope].repeats {
                branches = trace.terms.common_tail(branches, repeat.known.branches);
            }
            iteration = self.add_iteration(scope, iteration, Default::default(), IterationKind::Real(0));
        }
        let terms = &self.known.trace.terms;
        let conditions: Vec<_> =
            terms.since(branches, terms.common_tail(branches, given)).take(CONDITIONS).collect();
        let fails = |condition| self.sparingly(|this| this.condition(condition, iteration, false));
        let cases: Vec<_> = conditions.into_iter().map(fails).collect();
        self.formulas.any(cases)
    }
}
