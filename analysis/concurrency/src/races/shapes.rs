//! Trees and lists: objects that are told apart by the way that leads to them.
//!
//! Some links form a forest if every object is stored into at most one of them, once, and none leads back.
//! Then two different ways along those links from one object lead to different objects, however long they
//! are.

mod rings;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encode::{Detail, Encoder};
use super::knowledge::Knowledge;
use super::objects::AbstractObject;
use super::term::{Location, Slot, Sort, Term, TermId};
use super::trace::*;

/// How many links and merges are followed back from a reference.
const LONGEST_WAY: u32 = 24;

/// Where an object is in relation to another.
#[derive(Clone, Debug, Default)]
struct Path {
    /// The first links, which are certain.
    steps: Vec<(Slot, TermId)>,
    /// Any number of links may follow.
    goes_on: bool,
}

#[derive(Default)]
pub struct Shapes {
    forests: FxHashMap<Vec<StoreId>, bool>,
}

/// Follows references back to the object that two activities start from.
struct Walk<'w, 'a> {
    known: &'w mut Knowledge<'a>,
    /// A term born before this has one value for both sides.
    parting: Time,
    /// A loop over a list whose turns are the two sides.
    list: Option<NodeId>,
    links: Vec<Location>,
}

impl Shapes {
    pub fn are_apart(&mut self, known: &mut Knowledge, accesses: [&Access; 2], overlap: Overlap) -> bool {
        let trace = &known.trace;
        let below = trace.ancestors(accesses[0].at.node, overlap.common).last();
        let parting = trace.nodes[below.filter(|_| !overlap.across).unwrap_or(overlap.common)].start;
        let is_linked = |access: &&Access| {
            trace.scopes_around(access.at.node).any(|scope| {
                trace.scopes[&scope]
                    .carried
                    .iter()
                    .any(|&id| trace.terms[trace.carried[id].initial].sort == Sort::Reference)
            })
        };
        if !accesses.iter().any(is_linked) {
            return false;
        }
        let mut walk =
            Walk { known, parting, list: overlap.across.then_some(overlap.common), links: Vec::new() };
        let [Some((root, first)), Some((other_root, second))] =
            accesses.map(|access| walk.way_to(access.owner.unwrap_or(access.location.object), LONGEST_WAY))
        else {
            return false;
        };
        if root != other_root || !walk.part(root, &first, &second) {
            return false;
        }
        let Walk { known, links, .. } = walk;
        let is_made_here = |link: &Location| {
            known
                .targets(link.object)
                .iter()
                .all(|&target| matches!(known.objects.targets[target], AbstractObject::Made(_)))
        };
        let mut stores: Vec<_> = links.iter().flat_map(|&link| known.objects.stores_at(link)).collect();
        stores.sort_unstable();
        stores.dedup();
        links.iter().all(is_made_here)
            && *self.forests.entry(stores).or_insert_with_key(|stores| is_forest(known, stores))
    }
}

impl Walk<'_, '_> {
    fn link(&self, term: TermId) -> Option<Location> {
        match self.known.trace.terms.get(term) {
            Term::Fixed(location) => Some(location),
            Term::Stored(load, _) => Some(self.known.trace.loads[load].location),
            _ => None,
        }
    }

    /// The object that both sides share, or that the list's loop is at, and the way from it to the term.
    fn way_to(&mut self, term: TermId, fuel: u32) -> Option<(TermId, Path)> {
        let (term, fuel) = (self.known.canonical(term), fuel.checked_sub(1)?);
        if let Some(link) = self.link(term) {
            let (root, mut way) = self.way_to(link.object, fuel)?;
            self.links.push(link);
            if !way.goes_on {
                way.steps.push((link.slot, link.index));
            }
            return Some((root, way));
        }
        let Term::Carried(id) = self.known.trace.terms.get(term) else {
            return (self.known.trace.terms[term].born < self.parting).then(|| (term, Path::default()));
        };
        let Carried { scope, initial, next, .. } = self.known.trace.carried[id].clone();
        if self.known.trace.nodes[scope].start < self.parting {
            return Some((term, Path::default()));
        }
        next.into_iter().try_for_each(|next| self.descends(next, term, fuel))?;
        if Some(scope) == self.list {
            return Some((term, Path::default()));
        }
        self.way_to(initial, fuel).map(|(root, way)| (root, Path { goes_on: true, ..way }))
    }

    /// That the term is one or more links below `top`.
    fn descends(&mut self, term: TermId, top: TermId, fuel: u32) -> Option<()> {
        let (term, fuel) = (self.known.canonical(term), fuel.checked_sub(1)?);
        if let Term::Select(_, a, b) = self.known.trace.terms.get(term) {
            return self.descends(a, top, fuel / 2).and_then(|()| self.descends(b, top, fuel / 2));
        }
        let link = self.link(term)?;
        self.links.push(link);
        if self.known.canonical(link.object) == top {
            Some(())
        } else {
            self.descends(link.object, top, fuel)
        }
    }

    fn part(&mut self, root: TermId, first: &Path, second: &Path) -> bool {
        let trace = &self.known.trace;
        if matches!(trace.terms.get(root), Term::Carried(id) if Some(trace.carried[id].scope) == self.list) {
            return first.steps == second.steps && !first.goes_on && !second.goes_on;
        }
        for (&(slot, index), &(other_slot, other_index)) in first.steps.iter().zip(&second.steps) {
            let are_constants =
                [index, other_index].iter().all(|&index| self.known.trace.terms.as_int(index).is_some());
            if slot != other_slot
                || (are_constants && index != other_index)
                || (index == other_index && self.counts_iterations(index))
            {
                return true;
            }
        }
        // The ways are as long as each other only if one may go on.
        let (shorter, longer) =
            if first.steps.len() <= second.steps.len() { (first, second) } else { (second, first) };
        !shorter.goes_on && shorter.steps.len() < longer.steps.len()
    }

    /// Whether the index differs between the two sides because it is their loop's.
    fn counts_iterations(&mut self, index: TermId) -> bool {
        self.list.is_some_and(|scope| {
            Encoder::new(self.known, Detail::Arithmetic).differs_between_iterations(index, scope)
        })
    }
}

/// Whether each object is the value of at most one run of one of the stores.
fn is_forest(known: &mut Knowledge, stores: &[StoreId]) -> bool {
    let mut uses = Uses { claims: FxHashSet::default(), stores };
    stores.iter().all(|&id| {
        let store = known.trace.stores[id];
        // A collection that grows moves its elements, and drops the rail that they were in.
        let is_growth = |load: LoadId| {
            known.trace.loads[load].location.index == store.location.index
                && known
                    .trace
                    .callers(known.program, store.at.origin)
                    .any(|it| it.model == Some(xten_ir::Model::Room))
        };
        matches!(store.role, Role::Moves(load) if is_growth(load))
            || (uses.claim(known, store.value, store.at.node, Some(store.location.object), LONGEST_WAY)
                && rings::cannot_close(known, stores, &store))
    })
}

/// The new objects that have been given a place.
struct Uses<'u> {
    claims: FxHashSet<TermId>,
    stores: &'u [StoreId],
}

impl Uses<'_> {
    /// Whether the value is a new object that nothing else claims, each time that the node runs.
    fn claim(
        &mut self,
        known: &mut Knowledge,
        value: TermId,
        node: NodeId,
        holder: Option<TermId>,
        fuel: u32,
    ) -> bool {
        let value = known.canonical(value);
        let trace = &known.trace;
        let made_in = match trace.terms.get(value) {
            _ if fuel == 0 || Some(value) == holder => return false,
            Term::Null => return true,
            Term::Select(_, a, b) => {
                return [a, b].into_iter().all(|part| self.claim(known, part, node, holder, fuel - 1));
            }
            Term::New(id) => trace.nodes[trace.allocations[id].node].scope,
            Term::Unknown(id) if matches!(trace.unknowns[id].kind, UnknownKind::Returned(..)) => {
                trace.unknowns[id].scope
            }
            Term::Carried(id) if trace.nodes[trace.carried[id].scope].kind == NodeKind::Loop => {
                trace.carried[id].scope
            }
            _ => return false,
        };
        // A store in a loop must get a new object in each iteration.
        if !trace.is_within(made_in, trace.nodes[node].scope) || !self.claims.insert(value) {
            return false;
        }
        match trace.terms.get(value) {
            // The head of a list that grows at the front.
            Term::Carried(id) => {
                let Carried { scope, initial, next, .. } = trace.carried[id].clone();
                let outside = trace.nodes[scope].parent;
                self.claim(known, initial, outside, None, fuel - 1)
                    && next.into_iter().all(|next| self.claim(known, next, scope, None, fuel - 1))
            }
            Term::Unknown(id) => {
                let UnknownKind::Returned(scope, index) = trace.unknowns[id].kind else { return false };
                trace.scopes[&scope]
                    .results
                    .get(index)
                    .copied()
                    .is_none_or(|result| self.is_new_result(known, result, scope, fuel - 1))
            }
            _ => true,
        }
    }

    /// Whether an activation returns an object that it made, and did not store itself.
    fn is_new_result(&self, known: &mut Knowledge, result: TermId, scope: NodeId, fuel: u32) -> bool {
        let result = known.canonical(result);
        let trace = &known.trace;
        match trace.terms.get(result) {
            Term::Null => true,
            Term::Select(_, a, b) if fuel > 0 => {
                [a, b].into_iter().all(|part| self.is_new_result(known, part, scope, fuel - 1))
            }
            Term::New(id) => {
                // A move brings no object that another store has not linked.
                let inside = self.stores.iter().map(|&store| &trace.stores[store]).filter(|store| {
                    trace.is_within(store.at.node, scope) && !matches!(store.role, Role::Moves(_))
                });
                let values: Vec<_> = inside.map(|store| store.value).collect();
                trace.is_within(trace.allocations[id].node, scope)
                    && values.into_iter().all(|value| !rings::can_be(known, value, id))
            }
            _ => false,
        }
    }
}
