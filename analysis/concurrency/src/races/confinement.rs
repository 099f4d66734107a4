//! Objects that stay with one holder, such as the buffers and tables of a worker.
//!
//! Give each object the *holder* from which it is reached. If every store into the links on the way keeps to
//! one holder, then two holders never lead to one object, however their parts are swapped, grown or replaced.

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId, SetId};
use super::term::{Location, Slot, Sort, Term, TermId};
use super::trace::*;

/// How many links above an object its holder is looked for, and how many terms one proof may look at.
const FARTHEST_HOLDER: usize = 6;
const MOST_TERMS: u32 = 4_000;

#[derive(Default)]
pub struct Confinement {
    /// Whether the stores into a link, and into all that those read, keep to holders of the set.
    links: FxHashMap<(SetId, SetId, Slot), bool>,
    /// The holder of each object among those of a set, if it is confined to one.
    holders: FxHashMap<(SetId, TermId, NodeId), Option<TermId>>,
    /// The first store of each new object.
    first_stores: Option<FxHashMap<AllocationId, StoreId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    /// Null goes with every holder.
    Any,
    One(TermId),
}

impl Holder {
    fn and(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Any, holder) | (holder, Self::Any) => Some(holder),
            _ => (self == other).then_some(self),
        }
    }
}

struct Walk<'w, 'a> {
    known: &'w mut Knowledge<'a>,
    first_stores: &'w FxHashMap<AllocationId, StoreId>,
    holders: Vec<AbstractObjectId>,
    /// Where the terms are used.
    node: NodeId,
    links: Vec<Location>,
    under_way: Vec<TermId>,
    fuel: u32,
}

fn link(trace: &Trace, term: TermId) -> Option<Location> {
    match trace.terms.get(term) {
        Term::Fixed(location) => Some(location),
        Term::Load(load) | Term::Stored(load, _) => Some(trace.loads[load].location),
        _ => None,
    }
}

/// The reference that this one was last reached from, on some path.
pub fn above(trace: &Trace, mut term: TermId) -> Option<TermId> {
    loop {
        term = match trace.terms.get(term) {
            Term::Carried(id) => trace.carried[id].initial,
            Term::Select(_, a, b) if matches!(trace.terms.get(a.max(b)), Term::New(_)) => a.min(b),
            Term::Select(_, a, b) => a.max(b),
            _ => return link(trace, term).map(|it| it.object),
        };
    }
}

impl Confinement {
    /// Pairs of objects, the farthest first, which are one if the two accesses touch one object.
    pub fn holders(
        &mut self,
        known: &mut Knowledge,
        accesses: [&Access; 2],
        overlap: Overlap,
    ) -> Vec<[TermId; 2]> {
        let trace = &known.trace;
        let is_own = |&term: &TermId| !trace.is_common(term, accesses.map(|it| &it.at), overlap);
        let way =
            std::iter::successors(above(trace, accesses[0].location.object), |&term| above(trace, term));
        let candidates: Vec<_> = way.take(FARTHEST_HOLDER).take_while(is_own).collect();
        let like = |sample| {
            Some([self.holder(known, sample, accesses[0])?, self.holder(known, sample, accesses[1])?])
        };
        candidates.into_iter().rev().filter_map(like).collect()
    }

    /// The holder of the access's object among the objects that the sample can be.
    fn holder(&mut self, known: &mut Knowledge, sample: TermId, access: &Access) -> Option<TermId> {
        let (set, object) = (known.target_set(sample), access.location.object);
        let node = known.trace.nodes[access.at.node].scope;
        *self.holders.entry((set, object, node)).or_insert_with(|| {
            let first_stores = self.first_stores.get_or_insert_with(|| first_stores(&known.trace));
            let holders = known.targets(sample).to_vec();
            let mut walk = Walk {
                known,
                first_stores,
                holders,
                node,
                links: Vec::new(),
                under_way: Vec::new(),
                fuel: MOST_TERMS,
            };
            let Holder::One(holder) = walk.holder(object)? else { return None };
            let is_confined = std::mem::take(&mut walk.links).into_iter().all(|link| {
                let key = (set, walk.known.target_set(link.object), link.slot);
                *self.links.entry(key).or_insert_with(|| walk.keeps_to_holders(link))
            });
            is_confined.then_some(holder)
        })
    }
}

fn first_stores(trace: &Trace) -> FxHashMap<AllocationId, StoreId> {
    let mut found = FxHashMap::default();
    for (id, store) in &trace.stores {
        if let Term::New(made) = trace.terms.get(store.value) {
            found.entry(made).or_insert(id);
        }
    }
    found
}

impl Walk<'_, '_> {
    /// A copy has links that no store has set, and one term stands for a static's objects at all places.
    fn is_plain(&self, target: AbstractObjectId) -> bool {
        matches!(self.known.objects.targets[target], AbstractObject::Made(id) if !self.known.trace.allocations[id].in_static)
    }

    fn keeps_to_holders(&mut self, start: Location) -> bool {
        (self.links, self.fuel) = (vec![start], MOST_TERMS);
        let (mut links, mut stores) = (FxHashSet::default(), FxHashSet::default());
        while let Some(link) = self.links.pop() {
            if !links.insert((self.known.target_set(link.object), link.slot)) {
                continue;
            }
            for id in self.known.objects.stores_at(link).into_iter().filter(|&id| stores.insert(id)) {
                let Store { location, value, at, .. } = self.known.trace.stores[id];
                self.node = at.node;
                if self.known.trace.terms[value].sort == Sort::Reference
                    && self.holder(value).and_then(|it| it.and(self.holder(location.object)?)).is_none()
                {
                    return false;
                }
            }
        }
        true
    }

    /// It notes the links that it takes to be confined.
    fn holder(&mut self, term: TermId) -> Option<Holder> {
        self.fuel = self.fuel.checked_sub(1)?;
        self.known.steps += 1;
        let (kind, targets) = (self.known.trace.terms.get(term), self.known.targets(term));
        let held = targets.iter().filter(|it| self.holders.binary_search(it).is_ok()).count();
        match kind {
            Term::Null => Some(Holder::Any),
            _ if !targets.iter().all(|&it| self.is_plain(it)) => None,
            _ if held > 0 => (held == targets.len()).then(|| Holder::One(self.known.canonical(term))),
            Term::Select(_, a, b) => self.holder(a)?.and(self.holder(b)?),
            Term::Carried(_) if self.under_way.contains(&term) => Some(Holder::Any),
            Term::Carried(id) => self.holder_of_variable(term, id),
            Term::New(id) => self.holder_of_new(term, id),
            _ => {
                let link = link(&self.known.trace, term)?;
                self.links.push(link);
                self.holder(link.object)
            }
        }
    }

    /// A variable must keep one holder through all the iterations.
    fn holder_of_variable(&mut self, term: TermId, id: CarriedId) -> Option<Holder> {
        let Carried { scope, initial, next, .. } = self.known.trace.carried[id].clone();
        self.under_way.push(term);
        let holder =
            next.into_iter().chain([initial]).try_fold(Holder::Any, |all, it| all.and(self.holder(it)?));
        self.under_way.pop();
        holder.filter(|&holder| self.is_steady(holder, scope))
    }

    /// A new object gets the holder of what it is first stored into. That must be one in all the iterations
    /// in which the object is stored or used.
    fn holder_of_new(&mut self, term: TermId, id: AllocationId) -> Option<Holder> {
        if self.under_way.contains(&term) {
            return None;
        }
        let store = self.known.trace.stores[*self.first_stores.get(&id)?];
        // The variables that are under way where it is used say nothing of where it is first stored.
        let outer = std::mem::take(&mut self.under_way);
        let is_new = |it: &TermId| matches!(self.known.trace.terms.get(*it), Term::New(_));
        self.under_way = outer.iter().copied().filter(is_new).chain([term]).collect();
        let node = std::mem::replace(&mut self.node, store.at.node);
        let holder = self.holder(store.location.object);
        self.under_way = outer;
        self.node = node;
        let (trace, made) = (&self.known.trace, self.known.trace.allocations[id].node);
        let mut repeats = [store.at.node, node]
            .into_iter()
            .flat_map(|it| trace.scopes_around(it))
            .filter(|&it| !trace.is_within(made, it));
        holder.filter(|&holder| holder != Holder::Any && repeats.all(|it| self.is_steady(holder, it)))
    }

    fn is_steady(&self, holder: Holder, scope: NodeId) -> bool {
        let trace = &self.known.trace;
        !matches!(holder, Holder::One(term) if trace.terms[term].born >= trace.nodes[scope].start)
    }
}
