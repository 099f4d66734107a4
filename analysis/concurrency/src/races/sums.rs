//! Rails that one loop fills with running sums, such as the starts of compressed rows. They are sorted.

use rustc_hash::FxHashSet;

use super::encode::{Detail, Encoder, IterationId};
use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId};
use super::term::{Location, Op, Slot, Term, TermId, Terms};
use super::trace::*;

/// How many terms are looked at to show that a summand is not negative.
const MOST_TERMS: usize = 200;

/// The time from which the rail is sorted for good, if it is known to be.
pub fn sorted_from(known: &mut Knowledge, rail: AbstractObjectId) -> Option<Time> {
    let AbstractObject::Made(id) = known.objects.targets[rail] else { return None };
    let (trace, made) = (&known.trace, known.trace.allocations[id]);
    let stores: Vec<Store> =
        known.objects.stores_into(rail, Slot::Element(0)).iter().map(|&it| trace.stores[it]).collect();
    let position = stores.iter().rposition(|store| store.at.node != made.node)?;
    let (earlier, sum, later) = (&stores[..position], stores[position], &stores[position + 1..]);
    let (node, scope) = (&trace.nodes[sum.at.node], trace.scopes.get(&sum.at.node)?);
    let (first, last) = scope.bounds?;
    let is_guarded =
        trace.ancestors(made.node, NodeId::ROOT).any(|it| trace.nodes[it].kind == NodeKind::Plain);
    let is_over = |store: &Store| {
        (made.time..node.start).contains(&store.at.time)
            && trace.is_within(store.at.node, made.node)
            && trace.detacher(store.at.node, made.node).is_none()
    };
    let runs_whole = node.parent == made.node
        && !scope.breaks
        && !is_guarded
        && scope.entry.branches == made.branches
        && trace.terms.since(sum.at.known.branches, made.branches).count() == 1
        && earlier.iter().all(is_over)
        && later.iter().all(|store| store.at.known.branches == made.branches);
    let end = later.last().map_or(node.end, |store| store.at.time);
    let object = trace.terms.find(Term::New(id))?;
    let length = trace.fixed.get(&Location::part(object, Slot::Length))?.0;
    if !runs_whole
        || later.len() > 1
        || stores.iter().any(|store| known.canonical(store.location.object) != object)
    {
        return None;
    }

    let summands = summands(known, sum.value);
    let mut encoder = Encoder::new(known, Detail::Arithmetic);
    let iteration = encoder.iteration_within(sum.at.node, IterationId::ROOT);
    let [index, first, last, length] =
        [sum.location.index, first, last, length].map(|it| encoder.number(it, iteration));
    let start = (index.clone() - &encoder.iterations[iteration].counter)
        .as_constant()
        .filter(|it| matches!(it, 0 | 1))?;
    let last_index = last - first + start;
    let covers = match later {
        [closing] => {
            encoder.number(closing.location.index, iteration) == length.clone() - 1
                && last_index == length - 2
        }
        _ => last_index == length - 1,
    };
    let adds_to_previous = summands.iter().position(|&(term, _)| {
        let Term::Load(load) = encoder.known.trace.terms.get(term) else { return false };
        let Load { location, at, .. } = encoder.known.trace.loads[load];
        at.node == sum.at.node
            && location.slot == sum.location.slot
            && encoder.known.canonical(location.object) == object
            && encoder.number(location.index, iteration) == index.clone() - 1
    });
    let mut signs = Signs { known, assumed: FxHashSet::default() };
    let grows = match adds_to_previous {
        Some(previous) => start == 1 && later.is_empty() && signs.others_hold(&summands, previous),
        None => {
            // Before the first sum there is only a zero.
            let starts_well =
                start == 0 || (earlier.iter().all(|it| it.value == Terms::ZERO) && signs.holds(sum.value));
            starts_well && signs.accumulates(sum, later.first())
        }
    };
    (covers && grows).then_some(end)
}

/// The parts of a sum, each as it is written and in its canonical form.
fn summands(known: &mut Knowledge, sum: TermId) -> Vec<(TermId, TermId)> {
    let (mut pending, mut found) = (vec![sum], Vec::new());
    while let Some(term) = pending.pop() {
        let canonical = known.canonical(term);
        match known.trace.terms.get(canonical) {
            Term::Binary(Op::Add, a, b) if found.len() + pending.len() < MOST_TERMS => pending.extend([a, b]),
            _ => found.push((term, canonical)),
        }
    }
    found
}

/// Shows that numbers are never negative. What is being shown may be assumed of earlier values.
struct Signs<'s, 'a> {
    known: &'s mut Knowledge<'a>,
    assumed: FxHashSet<TermId>,
}

impl Signs<'_, '_> {
    fn others_hold(&mut self, summands: &[(TermId, TermId)], skipped: usize) -> bool {
        summands.iter().enumerate().all(|(position, summand)| position == skipped || self.holds(summand.0))
    }

    /// Whether the stored value is a variable that only grows, before or after its step. A `closing` store after
    /// the loop must be of that variable.
    fn accumulates(&mut self, sum: Store, closing: Option<&Store>) -> bool {
        let value = self.known.canonical(sum.value);
        self.known.trace.scopes[&sum.at.node].carried.clone().into_iter().any(|id| {
            let trace = &self.known.trace;
            let (Some(variable), &[next]) =
                (trace.terms.find(Term::Carried(id)), &trace.carried[id].next[..])
            else {
                return false;
            };
            let steps = summands(self.known, next);
            [variable, self.known.canonical(next)].contains(&value)
                && closing.is_none_or(|store| self.known.canonical(store.value) == variable)
                && steps
                    .iter()
                    .position(|step| step.1 == variable)
                    .is_some_and(|own| self.others_hold(&steps, own))
        })
    }

    fn holds(&mut self, term: TermId) -> bool {
        if self.assumed.contains(&term) {
            return true;
        }
        self.assumed.insert(term);
        let holds = self.assumed.len() <= MOST_TERMS
            && self.parts(term).is_some_and(|parts| parts.into_iter().all(|part| self.holds(part)));
        if !holds {
            self.assumed.clear();
        }
        holds
    }

    /// Terms such that this one is not negative if none of them is.
    fn parts(&self, term: TermId) -> Option<Vec<TermId>> {
        let (trace, objects) = (&self.known.trace, &self.known.objects);
        let stored = |location: Location| {
            let targets = objects.of(location.object);
            let mut all = targets.to_vec();
            for &target in targets {
                all.extend(objects.originals(target)?);
            }
            let mut values = Vec::new();
            for target in all {
                if matches!(objects.targets[target], AbstractObject::Foreign(_)) {
                    return None;
                }
                values.extend(
                    objects.stores_into(target, location.slot).iter().map(|&it| trace.stores[it].value),
                );
            }
            (!targets.is_empty()).then_some(values)
        };
        match trace.terms.get(term) {
            Term::Int(value) => (value >= 0).then(Vec::new),
            Term::Counter(_) | Term::Fixed(Location { slot: Slot::Length, .. }) => Some(Vec::new()),
            Term::Binary(Op::Add | Op::Mul | Op::Div, a, b) | Term::Select(_, a, b) => Some(vec![a, b]),
            Term::Binary(Op::Rem, a, _) => Some(vec![a]),
            Term::Carried(id) => {
                Some(trace.carried[id].next.iter().copied().chain([trace.carried[id].initial]).collect())
            }
            Term::Load(load) | Term::Stored(load, _) => stored(trace.loads[load].location),
            Term::Fixed(location) => stored(location),
            _ => None,
        }
    }
}
