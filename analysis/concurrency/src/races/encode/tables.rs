//! Looks through objects that never change once they are built, to what was put into them.
//!
//! An element of a rail that was filled is the filling's value in the iteration with that index. A field of the
//! object made there is its constructor's value in that iteration, and so on. This needs no new unknowns.

use super::iterations::IterationKind;
use super::{Encoder, IterationId, Value};
use crate::races::formula::FALSE;
use crate::races::objects::AbstractObjectId;
use crate::races::term::{Location, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::*;

/// How many links are followed, and how many ways they may branch.
const DEEPEST: u32 = 16;
const MOST_CASES: usize = 6;

/// A term, in an iteration.
pub type Instance = (TermId, IterationId);

impl Encoder<'_, '_> {
    /// The value of a load, if the way to it leads only through such objects.
    pub(super) fn looked_up(&mut self, term: TermId, sort: Sort, iteration: IterationId) -> Option<Value> {
        let (holder, cases) = self.contents((term, iteration), DEEPEST)?;
        let mut chosen: Option<Value> = None;
        for (object, content) in cases {
            let value = self.value_as(content.0, content.1, sort);
            chosen = Some(match chosen {
                Some(otherwise) if otherwise != value => {
                    let [holder, object] =
                        [(holder, iteration), object].map(|it| self.value_as(it.0, it.1, Sort::Reference));
                    let (yes, no) = (self.same(&holder, &object), self.distinct(&holder, &object));
                    self.choose(yes, no, value, otherwise)
                }
                _ => value,
            });
        }
        chosen
    }

    /// Whether the reference is sure to be an object.
    pub(super) fn is_never_null(&mut self, term: TermId, iteration: IterationId) -> bool {
        let cases = self.objects_in((term, iteration), DEEPEST);
        cases.is_some_and(|cases| !cases.is_empty() && cases.iter().all(|case| case.0 != Terms::NULL))
    }

    /// What such a load reads from, and each new object which that can be, with what it holds.
    fn contents(
        &mut self,
        (term, iteration): Instance,
        depth: u32,
    ) -> Option<(TermId, Vec<(Instance, Instance)>)> {
        let trace = &self.known.trace;
        let (location, time) = match trace.terms.get(term) {
            Term::Fixed(location) if location.slot != Slot::PlaceLocal => (location, Time::MAX),
            Term::Stored(load, _) => (trace.loads[load].location, trace.loads[load].at.time),
            _ => return None,
        };
        let objects = self.objects_in((location.object, iteration), depth.checked_sub(1)?)?;
        let with_content = |object| Some((object, self.content(object, location, time, iteration)?));
        Some((
            location.object,
            objects.into_iter().filter(|it| it.0 != Terms::NULL).map(with_content).collect::<Option<_>>()?,
        ))
    }

    /// All that a reference can be, if each is null or a new object.
    fn objects_in(&mut self, (term, iteration): Instance, depth: u32) -> Option<Vec<Instance>> {
        let term = self.known.canonical(term);
        let iteration = self.narrow(iteration, term);
        if let Some(known) = self.tabled.get(&(term, iteration)) {
            return known.clone();
        }
        let cases: Option<Vec<Instance>> = match self.known.trace.terms.get(term) {
            Term::Null | Term::New(_) => return Some(vec![(term, iteration)]),
            Term::Select(condition, a, b) => {
                let may_be = |&(wanted, _): &(bool, TermId)| {
                    self.sparingly(|this| this.condition(condition, iteration, wanted)) != FALSE
                };
                Some([(true, a), (false, b)].into_iter().filter(may_be).map(|it| (it.1, iteration)).collect())
            }
            _ => self
                .contents((term, iteration), depth)
                .map(|(_, cases)| cases.into_iter().map(|it| it.1).collect()),
        };
        let found = cases.and_then(|cases| {
            let mut found = Vec::new();
            for case in cases {
                found.extend(self.objects_in(case, depth.checked_sub(1)?)?);
            }
            found.sort_unstable();
            found.dedup();
            Some(found).filter(|found| found.len() <= MOST_CASES)
        });
        self.tabled.insert((term, iteration), found.clone());
        found
    }

    /// What the new object has had at the location since before `time`. The index is of the `reader`.
    fn content(
        &mut self,
        (object, made): Instance,
        location: Location,
        time: Time,
        reader: IterationId,
    ) -> Option<Instance> {
        let trace = &self.known.trace;
        let Term::New(id) = trace.terms.get(object) else { return None };
        if trace.allocations[id].in_static && !trace.initialisers_by_place.is_empty() {
            return None;
        }
        if location.slot.is_fixed(self.known.program) {
            return Some((trace.fixed.get(&Location { object, ..location })?.0, made));
        }
        let stores = self.known.objects.stores_into(AbstractObjectId(id.0), location.slot);
        let is_first =
            |it: &StoreId| trace.stores[*it].role == Role::Initialises && trace.stores[*it].at.time < time;
        if let &[only] = stores
            && let Store { role: Role::Fills, at, value, .. } = trace.stores[only]
            && trace.nodes[at.node].end < time
            && !trace.scopes[&at.node].breaks
        {
            let parent = self.iteration_of(made, trace.outer_scope(at.node));
            let index = self.number(location.index, reader);
            return Some((value, self.iteration_with(at.node, parent, index)?));
        }
        if !matches!(location.slot, Slot::Element(_))
            || stores.len() > MOST_CASES
            || !stores.iter().all(is_first)
        {
            return None;
        }
        let stored = |&it: &StoreId| {
            Some((trace.terms.as_int(trace.stores[it].location.index)?, trace.stores[it].value))
        };
        let elements: Vec<_> = stores.iter().map(stored).collect::<Option<_>>()?;
        let index = self.number(location.index, reader).as_constant()?;
        Some((elements.iter().rfind(|element| element.0 == index)?.1, made))
    }

    /// The iteration with this counter. `None` if that varies with an iteration that is only tried out.
    fn iteration_with(
        &mut self,
        scope: NodeId,
        parent: IterationId,
        counter: xten_omega::Linear,
    ) -> Option<IterationId> {
        if self.formulas.probes_of(&counter) != 0 {
            return None;
        }
        let kind = IterationKind::Real(0);
        let same = self
            .iterations
            .iter()
            .find(|(_, it)| (it.scope, it.parent, it.kind, &it.counter) == (scope, parent, kind, &counter));
        Some(same.map(|(id, _)| id).unwrap_or_else(|| self.add_iteration(scope, parent, counter, kind)))
    }
}
