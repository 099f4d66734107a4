//! Mutual exclusion: by locks, and by variables that the program uses as locks.

use super::{Detail, Encoder, Side};
use crate::races::formula::FormulaId;
use crate::races::term::{Conditions, Location, Op, Sort, TermId, Terms};
use crate::races::trace::*;

/// How many stores may pass a turn on, and the solver's budget for each pair of them.
const MOST_PASSES: usize = 6;
const BUDGET: u32 = 300;
/// How many conditions are searched for the one that an owned reference is not null.
const CONDITIONS: usize = 512;

impl Encoder<'_, '_> {
    pub fn no_common_lock(&mut self, [a, b]: [Side; 2]) -> FormulaId {
        let mut parts = Vec::new();
        for mine in &a.access.locks {
            for theirs in &b.access.locks {
                let awaited = match (mine.token, theirs.token) {
                    (None, None) => None,
                    (Some(one), Some(other)) if one.slot == other.slot => match (one.claim, other.claim) {
                        (Claim::Took(_) | Claim::Permit, other) if one.claim == other => None,
                        (Claim::Owns(_), Claim::Owns(_)) => None,
                        (Claim::Awaited(one), Claim::Awaited(other)) => Some((one, other)),
                        _ => continue,
                    },
                    _ => continue,
                };
                if !self.excludes(mine, a.access) || !self.excludes(theirs, b.access) {
                    continue;
                }
                let is_per_place = self.known.is_per_place(mine.lock) || self.known.is_per_place(theirs.lock);
                let [one, other] = [(mine, a.iteration), (theirs, b.iteration)].map(|(held, iteration)| {
                    let mut identity = self.value_as(held.lock, iteration, Sort::Reference);
                    identity.extend(held.token.map(|token| self.number(token.index, iteration)));
                    identity.extend(is_per_place.then(|| self.number(held.place, iteration)));
                    identity
                });
                let mut cases = vec![
                    self.distinct(&one, &other),
                    self.condition(mine.when, a.iteration, false),
                    self.condition(theirs.when, b.iteration, false),
                ];
                if let Some((one, other)) = awaited {
                    let (one, other) = (self.number(one, a.iteration), self.number(other, b.iteration));
                    cases.push(self.formulas.equal(one, other));
                }
                parts.push(self.formulas.any(cases));
            }
        }
        self.formulas.all(parts)
    }

    /// Whether no other activity can change a token while it is held.
    fn excludes(&mut self, held: &Held, access: &Access) -> bool {
        let Some(Token { slot, index, claim }) = held.token else { return true };
        if let Claim::Owns(_) = claim {
            let terms = &mut self.known.trace.terms;
            let is_null = terms.binary(Op::Same, held.lock, Terms::NULL);
            let (is_object, Known { facts, branches, .. }) = (terms.not(is_null), access.at.known);
            let is_known = [facts, branches]
                .into_iter()
                .any(|list| terms.since(list, Conditions::NONE).take(CONDITIONS).any(|it| it == is_object));
            return is_known && crate::races::owners::has_one_owner(self.known, held.lock);
        }
        let known = &*self.known;
        let stores = known.objects.stores_at(Location { object: held.lock, slot, index });
        let stores = stores.into_iter().map(|store| known.trace.stores[store]);
        let mut rivals = stores.filter(|store| known.concurrent(store, &access.at, held.lock).is_some());
        match claim {
            // A copy starts with as many permits as its original had.
            Claim::Permit if known.objects.of(held.lock).iter().any(|&it| known.objects.root(it) != it) => {
                false
            }
            Claim::Permit => {
                known.objects.stores_at(Location { object: held.lock, slot, index }).into_iter().all(
                    |store| {
                        let store = &known.trace.stores[store];
                        let is_at_most_one =
                            |term| known.trace.terms.as_int(term).is_some_and(|value| value <= 1);
                        match store.role {
                            Role::Adds(amount) => store.gives_back == Some(claim) && is_at_most_one(amount),
                            role => role == Role::Initialises && is_at_most_one(store.value),
                        }
                    },
                )
            }
            Claim::Owns(_) => false,
            Claim::Took(taken) => rivals.all(|store| store.gives_back == Some(claim) || store.value == taken),
            Claim::Awaited(mine) => {
                let rivals: Vec<_> = rivals.take(MOST_PASSES + 1).collect();
                rivals.len() <= MOST_PASSES
                    && rivals.iter().all(|store| self.is_another_turn(store, &access.at, mine))
                    // Of two that wait for one value, the later can pass the turn on again.
                    && rivals.iter().all(|one| {
                        let Some(Claim::Awaited(turn)) = one.gives_back else { return false };
                        rivals.iter().all(|other| self.is_another_turn(other, &one.at, turn))
                    })
            }
        }
    }

    /// Whether the store is made by one who has waited for another value than `mine`.
    fn is_another_turn(&mut self, store: &Store, at: &Point, mine: TermId) -> bool {
        let Some(Claim::Awaited(theirs)) = store.gives_back else { return false };
        [[(at, mine), (&store.at, theirs)], [(&store.at, theirs), (at, mine)]].into_iter().all(|pair| {
            self.known.trace.overlaps(pair[0].0, pair[1].0).into_iter().all(|overlap| {
                let mut encoder = Encoder::new(self.known, Detail::Arithmetic);
                let (parting, in_order) = encoder.parting_iterations(overlap);
                let mut goals = vec![in_order];
                let [one, other] = [0, 1].map(|side| {
                    let iteration = encoder.iteration_within(pair[side].0.node, parting[side]);
                    goals.push(encoder.in_range(iteration, super::IterationId::ROOT));
                    encoder.number(pair[side].1, iteration)
                });
                goals.push(encoder.formulas.equal(one, other));
                encoder.solve(&goals, BUDGET).is_unsatisfiable()
            })
        })
    }
}
