//! The value of a variable that one iteration hands to the next.
//!
//! In order of preference: a closed form in the counter, a short cycle of values (swapped buffers), or a
//! variable that obeys the invariants and follows from the iteration before.

use smallvec::smallvec;
use xten_omega::Linear;

use super::iterations::{IterationKind, Relation};
use super::{Encoder, Iteration, IterationId, Key, Value};
use crate::races::formula::{FormulaId, GUESS};
use crate::races::term::{Op, Sort, Term, TermId};
use crate::races::trace::{Carried, CarriedId, NodeKind};

const LONGEST_CYCLE: usize = 3;

impl Encoder<'_, '_> {
    pub(super) fn carried(&mut self, id: CarriedId, term: TermId, iteration: IterationId) -> Value {
        if let Some((.., value)) = self.carried.iter().find(|entry| (entry.0, entry.1) == (id, iteration)) {
            return value.clone();
        }
        let (Carried { initial, next, .. }, sort) =
            (self.known.trace.carried[id].clone(), self.known.trace.terms[term].sort);
        let Iteration { parent, kind, probes, ref counter, .. } = self.iterations[iteration];
        let value = match kind {
            IterationKind::Probe => self.variables(sort, probes),
            IterationKind::After(Some(earlier)) => self.value_as(next[0], earlier, sort),
            _ if kind == IterationKind::After(None) || counter.as_constant() == Some(0) => {
                self.value_as(initial, parent, sort)
            }
            // The library multiplies sizes in a loop. That costs much, and tells little.
            _ if self.known.computes_sizes(self.known.trace.carried[id].scope) => {
                self.apply(Key::Carried(id), self.coordinates(iteration), sort, |_, _| GUESS)
            }
            IterationKind::Trial => {
                self.closed_form(id, term, iteration).unwrap_or_else(|| self.variables(sort, probes))
            }
            _ => self.closed_form(id, term, iteration).unwrap_or_else(|| {
                let coordinates = self.deciding_coordinates(id, iteration);
                self.apply(Key::Carried(id), coordinates, sort, |this, value| {
                    this.recurrence(id, term, value, iteration)
                })
            }),
        };
        self.carried.push((id, iteration, value.clone()));
        value
    }

    /// The counters that the variable's value depends on. Activities that run one loop alike have equal values.
    fn deciding_coordinates(&mut self, id: CarriedId, iteration: IterationId) -> Vec<Linear> {
        let Some(born) = self.known.sequence_born(id) else { return self.coordinates(iteration) };
        let mut coordinates = self.coordinates(iteration);
        let deciding = self
            .iterations_around(iteration)
            .skip(1)
            .filter(|&it| self.known.trace.nodes[self.iterations[it].scope].start <= born)
            .count();
        coordinates.drain(deciding..coordinates.len() - 1);
        coordinates
    }

    pub(super) fn closed_form(
        &mut self,
        id: CarriedId,
        term: TermId,
        iteration: IterationId,
    ) -> Option<Value> {
        let Iteration { scope, parent, counter, .. } = self.iterations[iteration].clone();
        if self.known.trace.nodes[scope].kind != NodeKind::Loop {
            return None;
        }
        let step = self
            .step(id, term, parent)
            .filter(|step| self.formulas.probes_of(step) & self.probe_bit(parent) == 0);
        if let Some(distance) = step.as_ref().and_then(|step| self.formulas.multiply(step, &counter)) {
            if let Some(step) = step.filter(|step| step.as_constant().is_none()) {
                let cases =
                    [distance.clone(), -step - 1, -counter - 1].map(|value| self.formulas.bare(value, false));
                self.axioms.push(self.formulas.any(cases));
            }
            return Some(smallvec![self.number(self.known.trace.carried[id].initial, parent) + distance]);
        }
        let cycle = self.cycle(term, id, parent)?;
        let length = Linear::constant(cycle.len() as i128);
        let position = counter.clone() - self.arithmetic(Op::FloorDiv, counter, length) * cycle.len() as i128;
        (0..)
            .zip(cycle)
            .map(|(at, value): (i128, Value)| (at, value))
            .reduce(|(_, earlier), (at, value)| {
                let (yes, no) = (self.formulas.at_most(at, &position), self.formulas.less(&position, at));
                (at, self.choose(yes, no, value, earlier))
            })
            .map(|(_, value)| value)
    }

    fn probe(&mut self, id: CarriedId, parent: IterationId) -> IterationId {
        let scope = self.known.trace.carried[id].scope;
        self.related.get(&Relation::Probe(scope, parent)).copied().unwrap_or_else(|| {
            let probe = self.new_iteration(scope, parent, IterationKind::Probe);
            self.related.insert(Relation::Probe(scope, parent), probe);
            probe
        })
    }

    /// How much a loop's number grows in an arbitrary iteration.
    fn step(&mut self, id: CarriedId, term: TermId, parent: IterationId) -> Option<Linear> {
        let next = *self.known.trace.carried[id]
            .next
            .first()
            .filter(|_| self.known.trace.terms[term].sort == Sort::Number)?;
        let probe = self.probe(id, parent);
        Some(self.number(next, probe) - self.number(term, probe))
    }

    /// The values of the first iterations, if they then repeat, as do those of all the variables that they
    /// come from.
    fn cycle(&mut self, term: TermId, id: CarriedId, parent: IterationId) -> Option<Vec<Value>> {
        let (scope, bit) = (self.known.trace.carried[id].scope, self.probe_bit(parent));
        let mut iterations = vec![self.new_iteration(scope, parent, IterationKind::After(None))];
        'lengths: for length in 1..=LONGEST_CYCLE {
            iterations.push(self.new_iteration(
                scope,
                parent,
                IterationKind::After(iterations.last().copied()),
            ));
            let mut group = vec![id];
            let mut checked = 0;
            while let Some(&member) = group.get(checked) {
                let member = self.known.trace.terms.compound(Term::Carried(member), Sort::Number, &[]);
                let values: Vec<_> =
                    iterations.iter().map(|&iteration| self.value(member, iteration)).collect();
                if values.iter().flatten().any(|part| self.formulas.probes_of(part) & bit != 0) {
                    return None;
                }
                if values[0] != values[length] {
                    continue 'lengths;
                }
                for &(used, iteration, _) in &self.carried {
                    if iterations.contains(&iteration) && !group.contains(&used) {
                        group.push(used);
                    }
                }
                checked += 1;
            }
            return Some(iterations[..length].iter().map(|&iteration| self.value(term, iteration)).collect());
        }
        None
    }

    fn recurrence(
        &mut self,
        id: CarriedId,
        term: TermId,
        value: &Value,
        iteration: IterationId,
    ) -> FormulaId {
        let Iteration { scope, parent, counter, kind, probes, .. } = self.iterations[iteration].clone();
        if probes != 0 {
            return GUESS;
        }
        let (Carried { initial, next, .. }, sort) =
            (self.known.trace.carried[id].clone(), self.known.trace.terms[term].sort);
        let initial = self.value_as(initial, parent, sort);
        let first = [self.formulas.equal(&counter, 0), self.same(value, &initial)];
        let mut later = vec![self.formulas.at_most(1, &counter)];
        let invariants = if sort == Sort::Truth { Default::default() } else { self.invariants(id) };
        let mut parts: Vec<_> =
            invariants.always.iter().map(|&invariant| self.condition(invariant, iteration, true)).collect();
        let is_loop = self.known.trace.nodes[scope].kind == NodeKind::Loop;
        if self.known.is_partition(scope) && sort == Sort::Number {
            parts.push(GUESS);
            return self.formulas.all(parts);
        }
        let steps_back = match sort {
            Sort::Reference => 1 + u32::from(is_loop),
            Sort::Number if !is_loop || self.accumulates(id, term, parent) => 0,
            _ => 1,
        };
        if matches!(kind, IterationKind::Real(steps) if steps < steps_back) && next.len() <= 8 {
            let (earlier, info) = (self.iteration_before(iteration), self.known.trace.scopes[&scope].clone());
            let mut ways = Vec::new();
            for (repeat, next) in info.repeats.iter().zip(next) {
                let from = self.iteration_within(repeat.node, earlier);
                let handed = self.value_as(next, from, sort);
                let way = [
                    self.same(value, &handed),
                    self.all_of(repeat.known.branches, info.entry.branches, 4, from),
                    self.all_of(repeat.known.awaited, info.entry.awaited, 4, from),
                ];
                ways.push(self.formulas.all(way));
            }
            later.push(self.formulas.any(ways));
        } else {
            later.push(self.any_of(term, value, iteration));
        }
        let cases = [self.formulas.all(first), self.formulas.all(later)];
        parts.push(self.formulas.any(cases));
        self.formulas.all(parts)
    }

    /// The variable by which the user knows the iterations of a loop, and its value.
    pub fn loop_variable(&mut self, iteration: IterationId) -> Option<(xten_source::Name, Linear)> {
        let Iteration { scope, parent, counter, .. } = self.iterations[iteration].clone();
        let trace = &self.known.trace;
        if trace.nodes[scope].kind != NodeKind::Loop
            || self.known.base.is_library(trace.nodes[scope].origin.site)
        {
            return None;
        }
        let info = &trace.scopes[&scope];
        if let Some((first, _)) = info.bounds {
            return Some((info.index_name.clone()?, self.number(first, parent) + counter));
        }
        let asked = self.carried.iter().filter(|entry| entry.1 == iteration && entry.2.len() == 1);
        asked.filter_map(|(id, _, value)| Some((trace.carried[*id].name.clone()?, value[0].clone()))).next()
    }

    /// Whether the next value is a sum that has this one in it.
    fn accumulates(&mut self, id: CarriedId, term: TermId, parent: IterationId) -> bool {
        let probe = self.probe(id, parent);
        let (own, next) =
            (self.number(term, probe), self.number(self.known.trace.carried[id].next[0], probe));
        next.terms().iter().any(|&(var, _)| own == var.into())
    }
}
