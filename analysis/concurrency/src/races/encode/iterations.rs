//! The particular iterations of loops, and activations of recursive functions, that a query speaks of.

use smallvec::smallvec;
use xten_omega::Linear;

use super::{Encoder, Key};
use crate::base::indices;
use crate::races::formula::{FormulaId, GUESS, Probes, TRUE};
use crate::races::term::{Sort, Term, TermId};
use crate::races::trace::{NodeId, NodeKind};

/// How many of the checks that an iteration has passed are used in the next.
const FACTS_OF_ITERATION: usize = 24;

indices! {
    /// An [`Iteration`].
    IterationId;
}

impl IterationId {
    pub const ROOT: Self = Self(0);
}

/// One iteration of a scope, within one iteration of each scope around it.
#[derive(Clone)]
pub struct Iteration {
    pub scope: NodeId,
    pub parent: IterationId,
    pub depth: u32,
    pub counter: Linear,
    pub kind: IterationKind,
    /// The iterations among it and its parents that are only tried out, a bit for each depth. A value that has
    /// an iteration's bit varies with that iteration.
    pub probes: Probes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IterationKind {
    /// An iteration that happens. It is this many steps before one that the query started from.
    Real(u32),
    /// Its variables are free.
    Probe,
    /// Its variables are free unless they have a closed form.
    Trial,
    /// Its variables are as that iteration leaves them, or as they start.
    After(Option<IterationId>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Last(NodeId, IterationId),
    Probe(NodeId, IterationId),
    Before(IterationId),
}

impl Iteration {
    pub(super) fn root() -> Self {
        let (parent, counter) = (IterationId::ROOT, Linear::default());
        Self { scope: NodeId::ROOT, parent, depth: 0, counter, kind: IterationKind::Real(0), probes: 0 }
    }
}

impl Encoder<'_, '_> {
    /// The iteration and those around it, the innermost first, without the root.
    pub fn iterations_around(&self, iteration: IterationId) -> impl Iterator<Item = IterationId> {
        std::iter::successors(Some(iteration), |&iteration| Some(self.iterations[iteration].parent))
            .take_while(|&iteration| iteration != IterationId::ROOT)
    }

    /// The counters of the iteration and those around it, the outermost first.
    pub(super) fn coordinates(&self, iteration: IterationId) -> Vec<Linear> {
        let mut counters: Vec<_> = self
            .iterations_around(iteration)
            .map(|iteration| self.iterations[iteration].counter.clone())
            .collect();
        counters.reverse();
        counters
    }

    /// Leaves out the innermost iterations that the term cannot vary with.
    pub(super) fn narrow(&self, iteration: IterationId, term: TermId) -> IterationId {
        let trace = &self.known.trace;
        let varies = |&iteration: &IterationId| {
            trace.nodes[self.iterations[iteration].scope].start <= trace.terms[term].born
        };
        self.iterations_around(iteration).find(varies).unwrap_or(IterationId::ROOT)
    }

    fn enclosing(&self, iteration: IterationId, scope: NodeId) -> Option<IterationId> {
        self.iterations_around(iteration)
            .find(|&iteration| self.iterations[iteration].scope == scope)
            .or((scope == NodeId::ROOT).then_some(IterationId::ROOT))
    }

    /// The iteration of `scope` that is meant in `iteration`: the one around it, or else the one that ended
    /// the scope.
    pub(super) fn iteration_of(&mut self, iteration: IterationId, scope: NodeId) -> IterationId {
        self.enclosing(iteration, scope).unwrap_or_else(|| {
            let parent = self.iteration_of(iteration, self.known.trace.outer_scope(scope));
            self.last_iteration(scope, parent)
        })
    }

    /// The innermost iteration that is around both `iteration` and the scope. It decides what the scope ended
    /// with.
    pub(super) fn nearest_iteration(&self, iteration: IterationId, scope: NodeId) -> IterationId {
        let is_around =
            |&iteration: &IterationId| self.known.trace.is_within(scope, self.iterations[iteration].scope);
        self.iterations_around(iteration).find(is_around).unwrap_or(IterationId::ROOT)
    }

    pub(super) fn probe_bit(&self, parent: IterationId) -> Probes {
        1 << (self.iterations[parent].depth % Probes::BITS)
    }

    pub(super) fn add_iteration(
        &mut self,
        scope: NodeId,
        parent: IterationId,
        counter: Linear,
        kind: IterationKind,
    ) -> IterationId {
        let Iteration { depth, probes, .. } = self.iterations[parent];
        let own = if matches!(kind, IterationKind::Probe | IterationKind::After(_)) {
            self.probe_bit(parent)
        } else {
            0
        };
        self.iterations.push(Iteration {
            scope,
            parent,
            depth: depth + 1,
            counter,
            kind,
            probes: probes | own,
        })
    }

    /// Any iteration of the scope.
    pub(super) fn new_iteration(
        &mut self,
        scope: NodeId,
        parent: IterationId,
        kind: IterationKind,
    ) -> IterationId {
        let iteration = self.add_iteration(scope, parent, Linear::default(), kind);
        let info = &self.known.trace.scopes[&scope];
        if !info.repeats.is_empty() || self.iterations[iteration].probes != 0 {
            // The index is the variable, so that products with it stay simple.
            let bounds = info.bounds.filter(|_| self.known.trace.nodes[scope].start <= self.bounds_until);
            let first = bounds.map_or_else(Linear::default, |(first, _)| self.number(first, parent));
            let index = self.formulas.variable(self.iterations[iteration].probes);
            let started = self.formulas.at_most(&first, index);
            self.formulas.define(index, started);
            self.iterations[iteration].counter = Linear::var(index) - first;
            if self.known.scan_limits.contains_key(&scope) && matches!(kind, IterationKind::Real(_)) {
                let parts = [started, self.keeps_limit(iteration)];
                let definition = self.formulas.all(parts);
                self.formulas.define(index, definition);
            }
        }
        iteration
    }

    pub fn first_iteration(&mut self, scope: NodeId, parent: IterationId) -> IterationId {
        self.add_iteration(scope, parent, Linear::default(), IterationKind::Real(0))
    }

    /// That an iteration of a scan which does happen is the first, or within the scan's limit.
    fn keeps_limit(&mut self, iteration: IterationId) -> FormulaId {
        let Iteration { scope, counter, probes, .. } = self.iterations[iteration].clone();
        let Some(&limit) = self.known.scan_limits.get(&scope).filter(|_| probes == 0) else { return TRUE };
        let holds = limit.holds(&mut self.known.trace.terms);
        let cases = [self.formulas.bare(counter, true), self.condition(holds, iteration, true)];
        self.formulas.any(cases)
    }

    /// The iteration before this one of a loop, and all that follows from its leading to this one.
    pub fn preceded(&mut self, iteration: IterationId) -> (IterationId, FormulaId) {
        let Iteration { scope, counter, .. } = self.iterations[iteration].clone();
        let (earlier, info) = (self.iteration_before(iteration), self.known.trace.scopes[&scope].clone());
        let mut parts = vec![self.formulas.at_most(1, counter), self.goes_on(earlier)];
        for id in info.carried {
            let (trace, Some(&next)) = (&self.known.trace, self.known.trace.carried[id].next.first()) else {
                continue;
            };
            if let Some(term) =
                trace.terms.find(Term::Carried(id)).filter(|&it| trace.terms[it].sort == Sort::Number)
            {
                let (now, handed) = (self.number(term, iteration), self.number(next, earlier));
                parts.push(self.formulas.equal(now, handed));
            }
        }
        parts.extend(
            info.repeats
                .first()
                .map(|it| self.all_of(it.known.facts, info.entry.facts, FACTS_OF_ITERATION, earlier)),
        );
        (earlier, self.formulas.all(parts))
    }

    /// Any iteration of the scopes around the node. Those around `shared` are the viewer's own, if it has them.
    pub fn some_iteration(&mut self, node: NodeId, viewer: IterationId, shared: NodeId) -> IterationId {
        let trace = &self.known.trace;
        let scope = trace.nodes[node].scope;
        if let Some(iteration) = self.enclosing(viewer, scope).filter(|_| trace.is_within(shared, scope)) {
            return iteration;
        }
        let parent = self.some_iteration(trace.nodes[scope].parent, viewer, shared);
        self.new_iteration(scope, parent, IterationKind::Real(0))
    }

    /// Any iteration of the scopes around the node, within `outer`.
    pub fn iteration_within(&mut self, node: NodeId, outer: IterationId) -> IterationId {
        self.some_iteration(node, outer, self.iterations[outer].scope)
    }

    /// How many iterations a counted loop has if no jump leaves it.
    pub(super) fn trip_count(&mut self, scope: NodeId, parent: IterationId) -> Option<Linear> {
        let (first, last) = self.known.trace.scopes[&scope].bounds?;
        let count = self.number(last, parent) - self.number(first, parent) + 1;
        let (runs, is_empty) = (self.formulas.at_most(1, &count), self.formulas.at_most(&count, 0));
        Some(self.choose(runs, is_empty, smallvec![count], smallvec![Linear::default()]).swap_remove(0))
    }

    /// The iteration in which a loop ends, or the activation that a call starts.
    fn last_iteration(&mut self, scope: NodeId, parent: IterationId) -> IterationId {
        if let Some(&iteration) = self.related.get(&Relation::Last(scope, parent)) {
            return iteration;
        }
        let iteration = self.add_iteration(scope, parent, Linear::default(), IterationKind::Real(0));
        self.related.insert(Relation::Last(scope, parent), iteration);
        let info = &self.known.trace.scopes[&scope];
        let (breaks, repeat) = (info.breaks, info.repeats.first().copied());
        let Some(repeat) = repeat.filter(|_| self.known.trace.nodes[scope].kind == NodeKind::Loop) else {
            return iteration;
        };
        match self.trip_count(scope, parent).filter(|_| !breaks) {
            Some(count) => self.iterations[iteration].counter = count,
            None => {
                let value = self.apply(
                    Key::LastIteration(scope),
                    self.coordinates(parent),
                    Sort::Number,
                    |this, value| {
                        this.iterations[iteration].counter = value[0].clone();
                        if this.known.is_partition(scope) {
                            let parts = [
                                this.formulas.bare(value[0].clone(), false),
                                this.keeps_limit(iteration),
                                GUESS,
                            ];
                            return this.formulas.all(parts);
                        }
                        let earlier = this.iteration_before(iteration);
                        let entry = this.known.trace.scopes[&scope].entry;
                        let went_on = [
                            this.formulas.at_most(1, &value[0]),
                            this.all_of(repeat.known.branches, entry.branches, 4, earlier),
                        ];
                        let cases = [this.formulas.equal(&value[0], 0), this.formulas.all(went_on)];
                        let parts = [this.formulas.any(cases), this.is_first_to_stop(iteration)];
                        this.formulas.all(parts)
                    },
                );
                self.iterations[iteration].counter = value[0].clone();
                self.add_definition_of_counter(iteration);
            }
        }
        iteration
    }

    /// Variables of the iteration that its counter's definition has asked for were made before that was complete.
    fn add_definition_of_counter(&mut self, iteration: IterationId) {
        let counter = self.formulas.mention(&self.iterations[iteration].counter);
        for (.., value) in self.carried.iter().filter(|entry| entry.1 == iteration) {
            let own = self.applications.iter().filter(|(key, _)| matches!(key, Key::Carried(_)));
            if own.flat_map(|(_, all)| all).any(|(args, made)| {
                made[..] == value[..] && args.last() == Some(&self.iterations[iteration].counter)
            }) {
                for part in value {
                    let definitions = [self.formulas.mention(part), counter];
                    let definition = self.formulas.all(definitions);
                    part.terms().iter().for_each(|&(var, _)| self.formulas.define(var, definition));
                }
            }
        }
        self.conditions.retain(|key, _| key.1 != iteration);
    }

    /// The iteration before this one, or the activation that called this one.
    pub(super) fn iteration_before(&mut self, iteration: IterationId) -> IterationId {
        if let Some(&earlier) = self.related.get(&Relation::Before(iteration)) {
            return earlier;
        }
        let Iteration { scope, parent, counter, kind, probes, .. } = self.iterations[iteration].clone();
        let counter = if self.known.trace.nodes[scope].kind == NodeKind::Loop {
            counter - 1
        } else {
            let caller = self.formulas.variable(probes);
            let range = [self.formulas.at_most(0, caller), self.formulas.less(caller, counter)];
            let range = self.formulas.all(range);
            self.formulas.define(caller, range);
            caller.into()
        };
        let steps = if let IterationKind::Real(steps) = kind { steps + 1 } else { u32::MAX / 2 };
        let earlier = self.add_iteration(scope, parent, counter, IterationKind::Real(steps));
        self.related.insert(Relation::Before(iteration), earlier);
        earlier
    }

    /// A number that differs between any two iterations of the scope around the node.
    pub(super) fn serial_at(&mut self, iteration: IterationId, node: NodeId) -> Linear {
        let scope = self.known.trace.nodes[node].scope;
        let iteration = self.iteration_of(iteration, scope);
        if self.iterations[iteration].depth <= 1 {
            return self.iterations[iteration].counter.clone();
        }
        self.apply(Key::Serial(scope), self.coordinates(iteration), Sort::Number, |_, _| TRUE).swap_remove(0)
    }

    /// That the counted loops around the iteration, below `outer`, are within their bounds.
    pub(super) fn in_range(&mut self, iteration: IterationId, outer: IterationId) -> FormulaId {
        let mut parts = Vec::new();
        let depth = self.iterations[outer].depth;
        for iteration in self
            .iterations_around(iteration)
            .take_while(|&iteration| self.iterations[iteration].depth > depth)
            .collect::<Vec<_>>()
        {
            let Iteration { scope, parent, counter, .. } = self.iterations[iteration].clone();
            if let Some((first, last)) = self.known.trace.scopes[&scope].bounds {
                let (index, last) = (self.number(first, parent) + counter, self.number(last, parent));
                parts.push(self.formulas.at_most(index, last));
            }
        }
        self.formulas.all(parts)
    }

    /// What a finished loop waited for, in the iterations that have the counters of the query's own.
    pub(super) fn in_every_iteration(
        &mut self,
        scope: NodeId,
        each: TermId,
        viewer: IterationId,
    ) -> FormulaId {
        let parent = self.iteration_of(viewer, self.known.trace.outer_scope(scope));
        let last = self.last_iteration(scope, parent);
        let (count, mut parts) = (self.iterations[last].counter.clone(), Vec::new());
        let first = self.known.trace.scopes[&scope]
            .bounds
            .map_or_else(Linear::default, |(first, _)| self.number(first, parent));
        let mut counters: Vec<_> =
            self.hints.iter().flat_map(|hint| [hint.clone(), hint.clone() - &first]).collect();
        counters.sort_unstable();
        counters.dedup();
        for counter in counters {
            let iteration = self.add_iteration(scope, parent, counter.clone(), IterationKind::Real(0));
            let cases = [
                self.formulas.less(&counter, 0),
                self.formulas.at_most(&count, counter),
                self.condition(each, iteration, true),
            ];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }
}
