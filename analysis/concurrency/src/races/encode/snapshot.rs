//! What both sides of a race read from variables that change only between phases.
//!
//! Take an ordinary load that comes before one of the accesses with no synchronization in between, and
//! likewise for the other. A store that lay between the two loads would order the accesses, and one that
//! is unordered with either is a race of its own. So the two loads see the same heap.

use xten_omega::Linear;

use super::{Encoder, IterationId, Key, Side, Value};
use crate::races::knowledge::Knowledge;
use crate::races::term::{Location, Op, Sort, Term, Terms};
use crate::races::trace::*;

/// An access of the query, and the references that have been read from the common heap.
#[derive(Default)]
pub struct Snapshot {
    sides: Vec<(Point, IterationId)>,
    references: Vec<(Location, Value)>,
}

impl Encoder<'_, '_> {
    pub(super) fn watch(&mut self, sides: [Side; 2]) {
        self.snapshot.sides = sides.map(|side| (side.access.at, side.iteration)).into();
    }

    pub fn has_used_snapshot(&self) -> bool {
        self.applications.keys().any(|key| matches!(key, Key::Snapshot(_)))
    }

    /// The function and arguments that give the load's value, if it sees the common heap.
    pub(super) fn in_snapshot(&mut self, load: &Load, iteration: IterationId) -> Option<(Key, Vec<Linear>)> {
        let trace = &self.known.trace;
        let stores: Vec<_> = self
            .known
            .objects
            .stores_at(load.location)
            .into_iter()
            .map(|store| trace.stores[store].at.time)
            .collect();
        let leads_to = |&(access, own): &(Point, IterationId)| {
            let inner = trace
                .scopes_around(access.node)
                .take_while(|&scope| !trace.is_within(load.at.node, scope))
                .last();
            let until = inner.map_or(access.time, |scope| trace.nodes[scope].end);
            load.at.time < access.time
                && self.iterations_around(own).chain([IterationId::ROOT]).any(|around| around == iteration)
                && trace.nodes[load.at.node].activity == trace.nodes[access.node].activity
                && !any_between(&trace.acquisitions, load.at.time, until)
                && !any_between(&trace.releases, load.at.time, until)
                && !any_between(&stores, load.at.time, until)
        };
        let is_common = !load.synchronized
            && self.snapshot.sides.iter().any(leads_to)
            && !self.known.is_per_place(load.location.object);
        is_common.then(|| (Key::Snapshot(load.location.slot), self.address(load.location, iteration)))
    }

    /// Adds the axiom that two variables differ, if they start so and are only ever swapped.
    pub(super) fn note_reference(&mut self, location: Location, value: &Value) {
        for (other, other_value) in self.snapshot.references.clone() {
            if value.len() > 1 && self.are_only_swapped([location, other]) {
                let cases: Vec<_> =
                    value.iter().zip(&other_value).map(|(a, b)| self.formulas.bare_differ(a, b)).collect();
                self.axioms.push(self.formulas.any(cases));
            }
        }
        self.snapshot.references.push((location, value.clone()));
    }

    fn are_only_swapped(&mut self, locations: [Location; 2]) -> bool {
        let known = &mut *self.known;
        let is_single = |known: &mut Knowledge, location: Location| {
            let object = known.canonical(location.object);
            let is_made_once = |id| known.trace.nodes[known.trace.allocations[id].node].scope == NodeId::ROOT;
            (location.index == Terms::ZERO
                && matches!(known.trace.terms.get(object), Term::New(id) if is_made_once(id)))
            .then_some((object, location.slot))
        };
        let [Some(first), Some(second)] = locations.map(|location| is_single(known, location)) else {
            return false;
        };
        let [mine, theirs] = locations.map(|location| {
            known.objects.stores_at(location).into_iter().map(|id| known.trace.stores[id]).collect::<Vec<_>>()
        });
        let is_initial = |store: &&Store| store.role == Role::Initialises;
        let (Some(one), Some(other)) = (mine.iter().rfind(is_initial), theirs.iter().rfind(is_initial))
        else {
            return false;
        };
        let [one, other] = [one, other].map(|store| known.canonical(store.value));
        let [mine, theirs] = [&mine, &theirs]
            .map(|stores| stores.iter().filter(|store| !is_initial(store)).collect::<Vec<_>>());
        if first == second
            || known.trace.terms.binary(Op::Same, one, other) != Terms::ZERO
            || mine.len() != theirs.len()
        {
            return false;
        }
        let mut times: Vec<Time> = mine.iter().chain(&theirs).map(|store| store.at.time).collect();
        times.sort_unstable();
        mine.into_iter().zip(theirs).all(|(a, b)| {
            let (start, end) = (a.at.time.min(b.at.time), a.at.time.max(b.at.time));
            let mut takes = |store: &Store, to, from| {
                let Term::Load(load) = known.trace.terms.get(store.value) else { return false };
                let Load { location, at, .. } = known.trace.loads[load];
                // A handler, or another activity, could go on from between the two stores.
                let is_guarded = known
                    .trace
                    .ancestors(at.node, known.trace.nodes[at.node].activity)
                    .any(|node| known.trace.nodes[node].kind == NodeKind::Plain);
                let is_undisturbed = !is_guarded
                    && at.node == store.at.node
                    && at.time < start
                    && !any_between(&times, at.time, start - 1)
                    && !any_between(&known.trace.fallible, start, end - 1)
                    && !known.trace.cuts.iter().any(|(time, _)| (start..end).contains(time))
                    && !any_between(&known.trace.acquisitions, at.time, end);
                is_undisturbed
                    && known.trace.terms[store.value].sort == Sort::Reference
                    && is_single(known, store.location) == Some(to)
                    && is_single(known, location) == Some(from)
            };
            (a.at.node, a.at.known.branches) == (b.at.node, b.at.known.branches)
                && takes(a, first, second)
                && takes(b, second, first)
        })
    }
}
