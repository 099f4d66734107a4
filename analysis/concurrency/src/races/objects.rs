//! Which objects of the trace each reference may be, whatever the iteration, and how far each object travels.
//!
//! This only narrows down what the solver is asked.

mod reach;
mod sets;
mod stores;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{ClassId, ClassKind, PrimaryMap, SecondaryMap, Ty};

use super::term::{Location, Slot, Sort, Term, TermId};
use super::trace::*;
use crate::base::{self, Base, indices};
use sets::Sets;
use stores::Stores;

/// Once the copies of an object are copied in more ways than this, each is taken to be made from any other.
/// Following each chain of copies would take cubic time.
const MOST_RECOPIES: u32 = 256;

indices! {
    /// An [`AbstractObject`].
    AbstractObjectId;
    /// A sorted set of abstract objects. The default is the empty one.
    #[derive(Default)]
    SetId;
}

/// The objects of one allocation, or their copies, or objects made outside the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AbstractObject {
    Made(AllocationId),
    Foreign(base::ObjectId),
    /// The first is no copy itself.
    Copy(AbstractObjectId, NodeId),
}

/// Where the objects of a term come from. Each round reads these in order, which spares it most of the trace.
#[derive(Clone, Copy)]
enum Rule {
    Made,
    Either(TermId, TermId),
    Loaded(TermId, Slot),
    Other,
}

impl Rule {
    fn of(trace: &Trace, term: Term) -> Self {
        let loaded = |location: Location| Self::Loaded(location.object, location.slot);
        match term {
            Term::New(_) => Self::Made,
            Term::Select(_, a, b) => Self::Either(a, b),
            Term::Fixed(location) => loaded(location),
            Term::Load(id) => loaded(trace.loads[id].location),
            _ => Self::Other,
        }
    }
}

#[derive(Default)]
pub struct Objects {
    pub targets: PrimaryMap<AbstractObjectId, AbstractObject>,
    ids: FxHashMap<AbstractObject, AbstractObjectId>,
    sets: Sets,
    of_term: SecondaryMap<TermId, SetId>,
    contents: FxHashMap<(AbstractObjectId, Slot), SetId>,
    /// What each copy was made from.
    originals: FxHashMap<AbstractObjectId, Vec<AbstractObjectId>>,
    /// For each abstract object, in how many ways its copies are copied, and what is stored in any of them.
    recopies: SecondaryMap<AbstractObjectId, u32>,
    contents_of_copies: FxHashMap<(AbstractObjectId, Slot), SetId>,
    stores: Stores,
    /// The stores into several objects together, as far as they have been asked for.
    merged_stores: RefCell<FxHashMap<(SetId, Slot), Vec<StoreId>>>,
    /// The scope that an abstract object never leaves an iteration of.
    homes: Vec<NodeId>,
    /// When a reference to the abstract object is first stored.
    first_stored: Vec<Time>,
    by_site: FxHashMap<xten_ir::SiteId, Vec<AbstractObjectId>>,
    /// The objects of the shared analysis that the trace does not have all the stores into.
    untraced: FxHashSet<base::ObjectId>,
    /// The results of this round.
    loaded: FxHashMap<(SetId, Slot), SetId>,
    inherited: FxHashMap<(AbstractObjectId, Slot), SetId>,
    sources: FxHashMap<AbstractObjectId, Option<Rc<[AbstractObjectId]>>>,
    reach: reach::Reach,
    among: FxHashMap<Vec<base::ObjectId>, SetId>,
    /// The results of any round.
    roots: FxHashMap<SetId, SetId>,
    copies: FxHashMap<(SetId, NodeId), SetId>,
    stored: FxHashSet<(SetId, Slot, SetId)>,
    grew: bool,
}

impl Objects {
    pub fn new(base: &Base, trace: &Trace) -> Self {
        let mut objects = Self { untraced: trace.made_for_teams.clone(), ..Self::default() };
        for (id, allocation) in &trace.allocations {
            let target = objects.target(AbstractObject::Made(id));
            objects.by_site.entry(allocation.origin.site).or_default().push(target);
        }
        let references = trace.terms.iter().filter(|(_, info)| info.sort == Sort::Reference);
        let references: Vec<_> =
            references.map(|(id, info)| (id, info.born, Rule::of(trace, info.term))).collect();
        let stores = trace.stores.values().filter(|store| trace.terms[store.value].sort == Sort::Reference);
        let stores: Vec<_> = stores.map(|store| (store.at.time, store.location, store.value)).collect();
        objects.grew = true;
        while std::mem::take(&mut objects.grew) {
            objects.loaded.clear();
            objects.inherited.clear();
            objects.sources.clear();
            objects.reach = Default::default();
            objects.among.clear();
            // Going in the order of the program, most references are complete after one round.
            let mut stores = stores.iter().peekable();
            for &(term, born, rule) in &references {
                while let Some(&(_, location, value)) = stores.next_if(|store| store.0 < born) {
                    objects.store(location, value);
                }
                let set = match rule {
                    Rule::Made if objects.of_term[term] != SetId::default() => continue,
                    Rule::Either(a, b) => objects.sets.union(objects.of_term[a], objects.of_term[b]),
                    Rule::Loaded(object, slot) => objects.load(base, trace, object, slot),
                    Rule::Made | Rule::Other => objects.evaluate(base, trace, term),
                };
                let set = objects.union([objects.of_term[term], set]);
                objects.grew |= std::mem::replace(&mut objects.of_term[term], set) != set;
            }
            stores.for_each(|&(_, location, value)| objects.store(location, value));
        }
        objects.stores = Stores::new(&objects, trace);
        objects.find_homes(trace);
        objects
    }

    pub fn of(&self, term: TermId) -> &[AbstractObjectId] {
        &self.sets[self.of_term[term]]
    }

    pub fn stores_into(&self, target: AbstractObjectId, slot: Slot) -> &[StoreId] {
        self.stores.of_one(target, slot)
    }

    /// Sorted by time.
    pub fn stores_at(&self, location: Location) -> Vec<StoreId> {
        let mut merged = self.merged_stores.borrow_mut();
        let all = merged.entry((self.of_term[location.object], location.slot));
        all.or_insert_with(|| self.stores.of_any(self.of(location.object), location.slot)).clone()
    }

    /// Terms that can be the same objects have the same set.
    pub fn set_of(&self, term: TermId) -> SetId {
        self.of_term[term]
    }

    pub fn home(&self, target: AbstractObjectId) -> NodeId {
        self.homes[target.0 as usize]
    }

    pub fn first_stored(&self, target: AbstractObjectId) -> Time {
        self.first_stored[target.0 as usize]
    }

    /// The abstract object that all copies of copies go back to.
    pub fn root(&self, target: AbstractObjectId) -> AbstractObjectId {
        if let AbstractObject::Copy(root, _) = self.targets[target] { root } else { target }
    }

    /// All that a copy may have been made from, directly or not. `None` if they are too many to tell.
    pub fn originals(&self, copy: AbstractObjectId) -> Option<Vec<AbstractObjectId>> {
        if self.recopies[self.root(copy)] > MOST_RECOPIES {
            return None;
        }
        let (mut all, mut seen) = (vec![copy], FxHashSet::from_iter([copy]));
        let mut next = 0;
        while let Some(&target) = all.get(next) {
            for original in self.originals.get(&target).into_iter().flatten() {
                if seen.insert(*original) {
                    all.push(*original);
                }
            }
            next += 1;
        }
        Some(all.split_off(1))
    }

    pub fn class(&self, base: &Base, trace: &Trace, target: AbstractObjectId) -> ClassId {
        match self.targets[target] {
            AbstractObject::Made(id) => trace.allocations[id].class,
            AbstractObject::Foreign(id) => base.object(id).class,
            AbstractObject::Copy(root, _) => self.class(base, trace, root),
        }
    }

    /// The statement that makes the objects, or their originals.
    pub fn maker(&self, trace: &Trace, target: AbstractObjectId) -> Option<Origin> {
        if let AbstractObject::Made(id) = self.targets[self.root(target)] {
            Some(trace.allocations[id].origin)
        } else {
            None
        }
    }

    /// The node in which the objects come to be.
    pub fn birthplace(&self, trace: &Trace, target: AbstractObjectId) -> NodeId {
        match self.targets[target] {
            AbstractObject::Made(id) => trace.allocations[id].node,
            AbstractObject::Foreign(_) => NodeId::ROOT,
            AbstractObject::Copy(_, node) => node,
        }
    }

    fn target(&mut self, target: AbstractObject) -> AbstractObjectId {
        *self.ids.entry(target).or_insert_with(|| self.targets.push(target))
    }

    fn union(&mut self, sets: impl IntoIterator<Item = SetId>) -> SetId {
        sets.into_iter().fold(SetId::default(), |a, b| self.sets.union(a, b))
    }

    fn store(&mut self, location: Location, value: TermId) {
        let (holders, values) = (self.of_term[location.object], self.of_term[value]);
        if values == SetId::default() || !self.stored.insert((holders, location.slot, values)) {
            return;
        }
        for &holder in self.sets[holders].clone().iter() {
            let key = (holder, location.slot);
            let held = self.contents.get(&key).copied().unwrap_or_default();
            let grown = self.union([held, values]);
            if grown == held {
                continue;
            }
            self.contents.insert(key, grown);
            self.grew = true;
            if let AbstractObject::Copy(root, _) = self.targets[holder] {
                let key = (root, location.slot);
                let grown =
                    self.union([self.contents_of_copies.get(&key).copied().unwrap_or_default(), values]);
                self.contents_of_copies.insert(key, grown);
            }
        }
    }

    fn evaluate(&mut self, base: &Base, trace: &Trace, term: TermId) -> SetId {
        match trace.terms.get(term) {
            Term::New(id) => self.sets.intern_sorted(&[self.ids[&AbstractObject::Made(id)]]),
            Term::Carried(id) => {
                let carried = &trace.carried[id];
                let sets: Vec<_> =
                    carried.next.iter().chain([&carried.initial]).map(|&value| self.of_term[value]).collect();
                self.union(sets)
            }
            Term::Copy(original, node) => self.copies(base, trace, self.of_term[original], node),
            Term::Unknown(id) => match trace.unknowns[id].kind {
                UnknownKind::Among(ref objects) => self.among(base, objects),
                UnknownKind::Reached(object, ref frontier) => {
                    let start = self.sets.merge(frontier.iter().map(|&it| self.of_term[it]).collect());
                    let candidates = self.among(base, &[object]);
                    self.reached_among(start, candidates)
                }
                UnknownKind::Like(other) => self.of_term[other],
                UnknownKind::Returned(scope, index) => trace.scopes[&scope]
                    .results
                    .get(index)
                    .map_or_else(SetId::default, |&result| self.of_term[result]),
                _ => SetId::default(),
            },
            _ => SetId::default(),
        }
    }

    fn among(&mut self, base: &Base, objects: &[base::ObjectId]) -> SetId {
        self.among.get(objects).copied().unwrap_or_else(|| {
            let set = self.like(base, objects);
            self.among.insert(objects.to_vec(), set);
            set
        })
    }

    fn roots_of(&mut self, set: SetId) -> SetId {
        self.roots.get(&set).copied().unwrap_or_else(|| {
            let roots = self.sets[set].iter().map(|&it| self.root(it)).collect();
            let roots = self.sets.intern(roots);
            self.roots.insert(set, roots);
            roots
        })
    }

    /// The abstract objects that stand for objects of the shared analysis.
    fn like(&mut self, base: &Base, objects: &[base::ObjectId]) -> SetId {
        let (mut targets, mut sites) = (Vec::new(), FxHashSet::default());
        for &id in objects {
            let object = base.object(id);
            match object.made_at {
                Some(_) if self.untraced.contains(&id) => {
                    targets.push(self.target(AbstractObject::Foreign(id)))
                }
                Some((_, site)) if self.by_site.contains_key(&site) => {
                    if sites.insert(site) {
                        targets.extend(&self.by_site[&site]);
                    }
                }
                // The runtime makes some exceptions, and the trace skips the making of the library's.
                Some((_, site)) if base.is_library(site) && is_exception(base, id) => {
                    targets.push(self.target(AbstractObject::Foreign(id)))
                }
                Some(_) => {}
                None if object.class == xten_ir::Program::STRING => {}
                None => targets.push(self.target(AbstractObject::Foreign(id))),
            }
        }
        self.sets.intern(targets)
    }

    fn copies(&mut self, base: &Base, trace: &Trace, originals: SetId, node: NodeId) -> SetId {
        self.copies.get(&(originals, node)).copied().unwrap_or_else(|| {
            let targets = self.sets[originals].clone();
            let copies = targets.iter().map(|&target| self.copy(base, trace, target, node)).collect();
            let copies = self.sets.intern(copies);
            self.copies.insert((originals, node), copies);
            copies
        })
    }

    fn copy(
        &mut self,
        base: &Base,
        trace: &Trace,
        original: AbstractObjectId,
        node: NodeId,
    ) -> AbstractObjectId {
        if base.program.classes[self.class(base, trace, original)].kind == ClassKind::Variable {
            return original;
        }
        let (root, count) = (self.root(original), self.targets.len());
        let copy = self.target(AbstractObject::Copy(root, node));
        if let (AbstractObject::Made(id), true) = (self.targets[root], self.targets.len() > count) {
            self.by_site.entry(trace.allocations[id].origin.site).or_default().push(copy);
        }
        self.grew |= self.targets.len() > count;
        if self.recopies[root] > MOST_RECOPIES {
            return copy;
        }
        let originals = self.originals.entry(copy).or_default();
        if !originals.contains(&original) {
            originals.push(original);
            self.recopies[root] += u32::from(original != root);
            self.grew = true;
        }
        copy
    }

    fn load(&mut self, base: &Base, trace: &Trace, object: TermId, slot: Slot) -> SetId {
        let key = (self.of_term[object], slot);
        if let Some(&set) = self.loaded.get(&key) {
            return set;
        }
        let mut found = Vec::with_capacity(2 * self.sets[key.0].len());
        for &holder in self.sets[key.0].clone().iter() {
            found.push(self.held_by(base, holder, slot));
            found.push(self.inherited_by(base, trace, holder, slot));
        }
        let set = self.sets.merge(found);
        self.loaded.insert(key, set);
        set
    }

    /// What a copy holds because its originals held it.
    fn inherited_by(&mut self, base: &Base, trace: &Trace, holder: AbstractObjectId, slot: Slot) -> SetId {
        let AbstractObject::Copy(root, node) = self.targets[holder] else { return SetId::default() };
        if let Some(&set) = self.inherited.get(&(holder, slot)) {
            return set;
        }
        let Some(ty) = copied_type(base, self.class(base, trace, holder), slot) else {
            return SetId::default();
        };
        let of_copies = self.contents_of_copies.get(&(root, slot)).copied().unwrap_or_default();
        if !self.sources.contains_key(&holder) {
            self.sources.insert(holder, self.originals(holder).map(Rc::from));
        }
        let held = match self.sources[&holder].clone() {
            Some(originals) => originals.iter().map(|&it| self.held_by(base, it, slot)).collect(),
            None => vec![self.held_by(base, root, slot), of_copies],
        };
        let held = self.sets.merge(held);
        let set = if let Ty::Ref(_) = ty { self.copies(base, trace, held, node) } else { held };
        self.inherited.insert((holder, slot), set);
        set
    }

    fn held_by(&mut self, base: &Base, holder: AbstractObjectId, slot: Slot) -> SetId {
        let mut held = self.contents.get(&(holder, slot)).copied().unwrap_or_default();
        if let AbstractObject::Foreign(object) = self.targets[holder] {
            let given = match slot {
                Slot::Field(field) => base.field(object, field),
                Slot::Element(slot) => base.elements(object, slot),
                _ => base.place_locals(object),
            };
            let is_untraced = self.untraced.contains(&object);
            let is_stored_unseen =
                |&id: &_| is_untraced || base.object(id).made_at.is_none() || is_exception(base, id);
            let unseen =
                self.among(base, &given.iter().copied().filter(is_stored_unseen).collect::<Vec<_>>());
            held = self.union([held, unseen]);
        }
        held
    }

    fn find_homes(&mut self, trace: &Trace) {
        let scope_of = |node: NodeId| trace.nodes[node].scope;
        self.homes = self.targets.keys().map(|target| scope_of(self.birthplace(trace, target))).collect();
        self.first_stored = vec![Time::MAX; self.targets.len()];
        let mut homes = std::mem::take(&mut self.homes);
        let widen = |homes: &mut [NodeId], target: AbstractObjectId, scope: NodeId| {
            let wider = scope_of(trace.common_ancestor(homes[target.0 as usize], scope));
            std::mem::replace(&mut homes[target.0 as usize], wider) != wider
        };
        let handed_on = trace
            .carried
            .values()
            .flat_map(|carried| carried.next.iter().map(|&value| (carried.scope, value)));
        let returned = trace
            .scopes
            .iter()
            .flat_map(|(&node, scope)| scope.results.iter().map(move |&value| (node, value)));
        for &target in trace.sent.iter().flat_map(|&value| self.of(value)) {
            widen(&mut homes, target, NodeId::ROOT);
        }
        for (scope, value) in handed_on.chain(returned) {
            for &target in self.of(value) {
                widen(&mut homes, target, trace.outer_scope(scope));
            }
        }
        let mut cells: Vec<_> = self.contents.iter().collect();
        cells.sort_unstable_by_key(|(key, _)| **key);
        let (mut changed, mut spread) = (true, FxHashSet::default());
        while std::mem::take(&mut changed) {
            for &(&(holder, _), &held) in &cells {
                let scope = homes[holder.0 as usize];
                if spread.insert((held, scope)) {
                    self.sets[held].iter().for_each(|&target| changed |= widen(&mut homes, target, scope));
                }
            }
            // What one `at` copies is a single graph, which goes wherever a part of it goes.
            let mut widest = FxHashMap::default();
            for (target, &kind) in &self.targets {
                if let AbstractObject::Copy(_, node) = kind {
                    let scope = widest.entry(node).or_insert(homes[target.0 as usize]);
                    *scope = trace.common_ancestor(*scope, homes[target.0 as usize]);
                }
            }
            for (target, &kind) in &self.targets {
                if let AbstractObject::Copy(_, node) = kind {
                    changed |= widen(&mut homes, target, widest[&node]);
                }
            }
        }
        self.homes = homes;
        let mut seen = FxHashSet::default();
        for store in trace.stores.values().filter(|store| seen.insert(self.of_term[store.value])) {
            for &target in self.sets[self.of_term[store.value]].iter() {
                let first = &mut self.first_stored[target.0 as usize];
                *first = store.at.time.min(*first);
            }
        }
    }
}

/// The type of a slot, if a copy of an object of the class has what the original has there.
pub fn copied_type(base: &Base, class: ClassId, slot: Slot) -> Option<Ty> {
    let (is_custom, class) = (base.custom_copying(class).is_some(), &base.program.classes[class]);
    match (slot, &class.kind) {
        (Slot::Field(_), _) if is_custom => None,
        (Slot::Field(field), _) => {
            let field = &base.program.fields[field];
            (!field.transient || matches!(class.copying, xten_ir::Copying::Custom { .. })).then_some(field.ty)
        }
        (Slot::Element(slot), ClassKind::Rail(slots)) => slots.get(slot as usize).copied(),
        (Slot::Length, _) => Some(Ty::I64),
        _ => None,
    }
}

fn is_exception(base: &Base, object: base::ObjectId) -> bool {
    base.program.is_subclass(base.object(object).class, xten_ir::Program::THROWABLE)
}
