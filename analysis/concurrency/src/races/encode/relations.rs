//! What the library has stated about numbers on the way to two accesses.

use super::{Encoder, IterationId, Side};
use crate::races::formula::FormulaId;
use crate::races::term::{Sort, TermId};
use crate::races::trace::*;

/// How many of the latest statements of each kind are searched, and how many are used.
const SEARCHED: usize = 256;
const USED: usize = 4;

impl Trace {
    /// Those of the statements that the access has passed, if their own conditions held.
    fn passed<'t>(&'t self, all: &'t [Relation], at: &'t Point) -> impl Iterator<Item = &'t Relation> {
        let earlier = all[..all.partition_point(|it| it.at.time < at.time)].iter().rev().take(SEARCHED);
        earlier.filter(|it| self.is_within(at.node, it.at.node))
    }

    /// The statement by which the access's index is the number of a point.
    pub fn offset_of<'t>(&'t self, access: &'t Access) -> Option<&'t Relation> {
        self.passed(&self.one_to_one, &access.at).find(|it| it.result == access.location.index)
    }
}

impl Encoder<'_, '_> {
    /// Says nothing of how the term's value comes about. That would only slow the solver.
    pub fn forget(&mut self, term: TermId, iteration: IterationId) {
        let term = self.known.canonical(term);
        let iteration = self.narrow(iteration, term);
        let value = self.lost(self.known.trace.terms[term].sort, iteration);
        self.values.insert((term, iteration), value[..].into());
    }

    /// What the statements say of two runs that overlap as described.
    pub fn relations(&mut self, sides: [Side; 2], overlap: Overlap) -> FormulaId {
        let trace = &self.known.trace;
        let [mine, theirs] = sides.map(|Side { access, .. }| {
            let place = trace.terms[access.at.place].signature;
            let is_of_place = |it: &&Relation| {
                trace.terms[it.result].signature & place != 0
                    && trace.nodes[it.at.node].start <= trace.terms[access.at.place].born
                    && it.at.place != access.at.place
            };
            let of_place = trace.passed(&trace.one_to_one, &access.at).filter(is_of_place).take(USED);
            of_place.chain(trace.offset_of(access)).copied().collect::<Vec<_>>()
        });
        let is_repeated = |it: &&Relation| {
            overlap.across
                && trace.is_within(it.at.node, overlap.common)
                && trace.is_within(overlap.common, it.nest)
                && trace.is_within(sides[1].access.at.node, it.at.node)
                && it.at.time < sides[1].access.at.time
        };
        let repeated: Vec<_> =
            trace.passed(&trace.once, &sides[0].access.at).filter(is_repeated).take(USED).copied().collect();

        let mut parts = Vec::new();
        for (&one, &other) in mine.iter().flat_map(|one| theirs.iter().map(move |other| (one, other))) {
            let stated = [(one, sides[0]), (other, sides[1])];
            let [results, numbers] = [|it: Relation| vec![it.result], |it: Relation| it.numbers.to_vec()]
                .map(|of| stated.map(|(it, side)| self.numbers(&of(it), side.iteration)));
            let cases = [
                self.same(&numbers[0], &numbers[1]),
                self.distinct(&results[0], &results[1]),
                self.are_unrelated(stated),
            ];
            parts.push(self.formulas.any(cases));
        }
        for relation in repeated {
            let [one, other] = sides.map(|side| self.numbers(&relation.numbers, side.iteration));
            let cases = [self.distinct(&one, &other), self.are_unrelated(sides.map(|side| (relation, side)))];
            parts.push(self.formulas.any(cases));
        }
        self.formulas.all(parts)
    }

    fn numbers(&mut self, terms: &[TermId], iteration: IterationId) -> Vec<xten_omega::Linear> {
        terms.iter().map(|&term| self.number(term, iteration)).collect()
    }

    /// That the two have different owners, or one was not stated.
    fn are_unrelated(&mut self, stated: [(Relation, Side); 2]) -> FormulaId {
        let owners = stated.map(|(it, side)| {
            let owner = self.known.canonical(it.owner);
            (owner, self.narrow(side.iteration, owner))
        });
        let mut cases = Vec::new();
        if owners[0] != owners[1] {
            let [one, other] =
                owners.map(|(owner, iteration)| self.value_as(owner, iteration, Sort::Reference));
            cases.push(self.distinct(&one, &other));
        }
        for (it, side) in stated {
            let terms = &mut self.known.trace.terms;
            let is_stated = terms.beyond(it.at.known.branches, side.access.at.known.branches);
            cases.push(self.condition(is_stated, side.iteration, false));
        }
        self.formulas.any(cases)
    }
}
