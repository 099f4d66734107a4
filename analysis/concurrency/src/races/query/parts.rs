//! Questions about one part of two accesses: their objects, or their indices.
//!
//! In a large program, the phases and the branches of a pair can use up a query before it comes to that part.

use super::{BRANCHES, QUICK_BUDGET, Queries, Query, comparison};
use crate::races::confinement::above;
use crate::races::encode::{Detail, Encoder, Side};
use crate::races::knowledge::Knowledge;
use crate::races::term::{Location, Term};
use crate::races::trace::{Access, Overlap};

/// How many terms a question about objects may look at. One that needs more seldom succeeds.
const FUEL: u32 = 500;

impl Queries {
    /// Whether the objects or their holders differ.
    pub(super) fn have_different_holders(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
    ) -> bool {
        let holders = self.in_holders(known, accesses, overlap);
        let mut pairs = holders.iter().map(<[_; 2]>::each_ref).chain([accesses]);
        pairs.any(|pair| self.differ(known, pair, overlap))
    }

    /// Whether something else keeps the two apart if they have one holder.
    pub(super) fn are_apart_in_one_holder(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
    ) -> bool {
        let holders = self.in_holders(known, accesses, overlap);
        let mut pairs = holders.iter().map(<[_; 2]>::each_ref).chain([accesses]);
        let have_locks = accesses.iter().all(|it| !it.locks.is_empty());
        (have_locks && pairs.any(|pair| ask(known, pair, overlap, Using::Locks).is_some()))
            || holders.first().is_some_and(|pair| {
                let targets = known.targets(pair[0].location.object).to_vec();
                self.decide_as_given(known, pair.each_ref(), overlap, &targets).is_none()
            })
    }

    /// The accesses, as if they were to each holder of their objects.
    fn in_holders(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
    ) -> Vec<[Access; 2]> {
        let to_holder = |access: &Access, object| Access {
            location: Location { object, ..access.location },
            owner: None,
            ..access.clone()
        };
        let holders = self.confinement.holders(known, accesses, overlap);
        holders.into_iter().map(|pair| [0, 1].map(|side| to_holder(accesses[side], pair[side]))).collect()
    }

    fn differ(&mut self, known: &mut Knowledge, accesses: [&Access; 2], overlap: Overlap) -> bool {
        let holders = match accesses.map(|it| it.owner) {
            [Some(a), Some(b)] => [a, b],
            _ => accesses.map(|it| it.location.object),
        };
        [false, true].into_iter().any(|use_branches| {
            let key = comparison(&known.trace, accesses.map(|it| it.at), overlap, holders, use_branches);
            self.different_objects.get(&key).copied().unwrap_or_else(|| {
                let answer = ask(
                    known,
                    accesses,
                    overlap,
                    if use_branches { Using::Branches } else { Using::Objects },
                );
                if answer != Some(Apart::InThisState) {
                    self.different_objects.insert(key, answer.is_some());
                }
                answer.is_some()
            })
        })
    }
}

/// Whether the indices differ, given what each side has checked on its way.
pub(super) fn have_different_indices(
    known: &mut Knowledge,
    accesses: [&Access; 2],
    overlap: Overlap,
) -> bool {
    if accesses.iter().any(|it| known.trace.terms.as_int(it.location.index).is_some()) {
        return false;
    }
    for detail in [Detail::Arithmetic, Detail::Invariants] {
        let mut query = Query::new(Encoder::new(known, detail), accesses, overlap);
        let same_index = query.equal(accesses.map(|it| it.location.index));
        query.goals.push(same_index);
        if detail == Detail::Invariants {
            query.add_branches();
        }
        for Side { access, iteration, .. } in query.sides {
            let checked =
                query.encoder.facts_about(access.at.known.facts, &[access.location.index], iteration);
            query.goals.push(checked);
        }
        if query.encoder.solve(&query.goals, 2 * QUICK_BUDGET).is_unsatisfiable() {
            return true;
        }
        if query.encoder.missed != Some(Detail::Invariants) || query.encoder.is_exhausted() {
            break;
        }
    }
    false
}

/// Each uses those before it too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Using {
    Objects,
    Branches,
    Locks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Apart {
    Always,
    /// It rests on where in their activities the two accesses are.
    InThisState,
}

fn ask(known: &mut Knowledge, accesses: [&Access; 2], overlap: Overlap, using: Using) -> Option<Apart> {
    let mut detail = Detail::Arithmetic;
    loop {
        let born =
            accesses.iter().map(|it| known.trace.terms[it.owner.unwrap_or(it.location.object)].born).max();
        let mut encoder = Encoder::new(known, detail);
        encoder.bounds_until = born.unwrap_or_default();
        encoder.limit_fuel(FUEL);
        let mut query = Query::new(encoder, accesses, overlap);
        let holders = query.holders();
        query.forget_shared_way();
        let object = query.encoder.value(holders[0], query.sides[0].iteration);
        let goals = [query.equal(holders), query.encoder.formulas.at_most(1, &object[0])];
        query.goals.extend(goals);
        if using == Using::Locks {
            query.goals.push(query.encoder.no_common_lock(query.sides));
        }
        for side in query.sides.into_iter().filter(|_| using >= Using::Branches) {
            let terms = &query.encoder.known.trace.terms;
            let used = terms[holders[0]].signature | terms[holders[1]].signature;
            let branches = terms.since(side.access.at.known.branches, query.shared.branches).take(BRANCHES);
            let branches: Vec<_> = branches.filter(|&it| terms[it].signature & !used == 0).collect();
            for branch in branches {
                query.goals.push(query.encoder.sparingly(|it| it.condition(branch, side.iteration, true)));
            }
        }

        if query.encoder.solve(&query.goals, 2 * QUICK_BUDGET).is_unsatisfiable() {
            return Some(if query.encoder.has_used_snapshot() { Apart::InThisState } else { Apart::Always });
        }
        detail = query.encoder.missed.filter(|_| !query.encoder.is_exhausted())?;
    }
}

impl Query<'_, '_, '_> {
    /// How the two sides came by the last object that they have in common seldom matters.
    fn forget_shared_way(&mut self) {
        let [first, second] = self.holders().map(|holder| {
            let trace = &self.encoder.known.trace;
            std::iter::successors(above(trace, holder), |&it| above(trace, it)).find(|&it| self.is_shared(it))
        });
        if let Some(shared) = first.filter(|_| first == second) {
            let shared = self.encoder.known.canonical(shared);
            if !matches!(self.encoder.known.trace.terms.get(shared), Term::New(_)) {
                self.encoder.forget(shared, self.sides[0].iteration);
            }
        }
    }
}
