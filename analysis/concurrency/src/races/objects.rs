//! Which objects of the trace each reference may be, whatever the iteration, and how far each object travels.
//!
//! This only narrows down what the solver is asked.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{ClassId, ClassKind, PrimaryMap, SecondaryMap, Ty};

use super::term::{Location, Slot, Sort, Term, TermId};
use super::trace::*;
use crate::base::{self, Base, indices};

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

#[derive(Default)]
pub struct Objects {
    pub targets: PrimaryMap<AbstractObjectId, AbstractObject>,
    ids: FxHashMap<AbstractObject, AbstractObjectId>,
    sets: PrimaryMap<SetId, Arc<[AbstractObjectId]>>,
    set_ids: FxHashMap<Arc<[AbstractObjectId]>, SetId>,
    /// All false, except while sets are merged.
    merged: SecondaryMap<AbstractObjectId, bool>,
    of_term: SecondaryMap<TermId, SetId>,
    contents: FxHashMap<(AbstractObjectId, Slot), SetId>,
    /// What each copy was made from.
    originals: FxHashMap<AbstractObjectId, Vec<AbstractObjectId>>,
    /// For each abstract object, in how many ways its copies are copied, and what is stored in any of them.
    recopies: SecondaryMap<AbstractObjectId, u32>,
    contents_of_copies: FxHashMap<(AbstractObjectId, Slot), SetId>,
    /// The stores into each part of each abstract object, in order of time.
    stores: FxHashMap<(AbstractObjectId, Slot), Vec<StoreId>>,
    /// Those of several objects together, as far as they have been asked for.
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
    /// As of this round: what each object or its copies hold, and all that each set leads to. Both are of originals.
    holdings: FxHashMap<AbstractObjectId, Vec<AbstractObjectId>>,
    reached: FxHashMap<SetId, FxHashSet<AbstractObjectId>>,
    among: FxHashMap<Vec<base::ObjectId>, SetId>,
    /// The results of any round.
    unions: FxHashMap<(SetId, SetId), SetId>,
    copies: FxHashMap<(SetId, NodeId), SetId>,
    stored: FxHashSet<(SetId, Slot, SetId)>,
    grew: bool,
}

impl Objects {
    pub fn new(base: &Base, trace: &Trace) -> Self {
        let mut objects = Self { untraced: trace.made_for_teams.clone(), ..Self::default() };
        objects.intern(Vec::new());
        for (id, allocation) in &trace.allocations {
            let target = objects.target(AbstractObject::Made(id));
            objects.by_site.entry(allocation.origin.site).or_default().push(target);
        }
        let references: Vec<_> =
            trace.terms.iter().filter(|(_, info)| info.sort == Sort::Reference).map(|(id, _)| id).collect();
        let stores: Vec<_> =
            trace.stores.values().filter(|store| trace.terms[store.value].sort == Sort::Reference).collect();
        objects.grew = true;
        while std::mem::take(&mut objects.grew) {
            objects.loaded.clear();
            objects.inherited.clear();
            objects.holdings.clear();
            objects.reached.clear();
            objects.among.clear();
            // Going in the order of the program, most references are complete after one round.
            let mut stores = stores.iter().peekable();
            for &term in &references {
                while let Some(store) = stores.next_if(|store| store.at.time < trace.terms[term].born) {
                    objects.store(store);
                }
                let set = objects.evaluate(base, trace, term);
                let set = objects.union([objects.of_term[term], set]);
                objects.grew |= std::mem::replace(&mut objects.of_term[term], set) != set;
            }
            stores.for_each(|store| objects.store(store));
        }
        for (id, store) in &trace.stores {
            for &target in objects.sets[objects.of_term[store.location.object]].iter() {
                objects.stores.entry((target, store.location.slot)).or_default().push(id);
            }
        }
        objects.find_homes(trace);
        objects
    }

    pub fn of(&self, term: TermId) -> &[AbstractObjectId] {
        &self.sets[self.of_term[term]]
    }

    pub fn stores_into(&self, target: AbstractObjectId, slot: Slot) -> &[StoreId] {
        self.stores.get(&(target, slot)).map_or(&[], Vec::as_slice)
    }

    /// Sorted by time.
    pub fn stores_at(&self, location: Location) -> Vec<StoreId> {
        let mut merged = self.merged_stores.borrow_mut();
        let all = merged.entry((self.of_term[location.object], location.slot)).or_insert_with(|| {
            let targets = self.of(location.object).iter();
            let mut all: Vec<_> =
                targets.flat_map(|&target| self.stores_into(target, location.slot)).copied().collect();
            all.sort_unstable();
            all.dedup();
            all
        });
        all.clone()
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

    fn intern(&mut self, mut targets: Vec<AbstractObjectId>) -> SetId {
        // The stable sort merges sorted runs.
        targets.sort();
        targets.dedup();
        *self.set_ids.entry(targets.into()).or_insert_with_key(|targets| self.sets.push(targets.clone()))
    }

    /// Unlike [`Self::union`], keeps no set on the way, which suits many sets that overlap.
    fn merge(&mut self, mut sets: Vec<SetId>) -> SetId {
        sets.retain(|&set| set != SetId::default());
        sets.sort_unstable();
        sets.dedup();
        if let [only] = sets[..] {
            return only;
        }
        let members = sets.into_iter().flat_map(|set| self.sets[set].iter().copied());
        let targets: Vec<_> = members.filter(|&it| !std::mem::replace(&mut self.merged[it], true)).collect();
        targets.iter().for_each(|&it| self.merged[it] = false);
        self.intern(targets)
    }

    fn union(&mut self, sets: impl IntoIterator<Item = SetId>) -> SetId {
        sets.into_iter().fold(SetId::default(), |a, b| match (a, b) {
            (SetId(0), set) | (set, SetId(0)) => set,
            _ if a == b => a,
            _ => self.unions.get(&(a, b)).copied().unwrap_or_else(|| {
                let union = self.intern([&self.sets[a][..], &self.sets[b][..]].concat());
                self.unions.insert((a, b), union);
                union
            }),
        })
    }

    fn store(&mut self, store: &Store) {
        let (holders, values) = (self.of_term[store.location.object], self.of_term[store.value]);
        if values == SetId::default() || !self.stored.insert((holders, store.location.slot, values)) {
            return;
        }
        for &holder in self.sets[holders].clone().iter() {
            let key = (holder, store.location.slot);
            let held = self.contents.get(&key).copied().unwrap_or_default();
            let grown = self.union([held, values]);
            if grown == held {
                continue;
            }
            self.contents.insert(key, grown);
            self.grew = true;
            if let AbstractObject::Copy(root, _) = self.targets[holder] {
                let key = (root, store.location.slot);
                let grown =
                    self.union([self.contents_of_copies.get(&key).copied().unwrap_or_default(), values]);
                self.contents_of_copies.insert(key, grown);
            }
        }
    }

    fn evaluate(&mut self, base: &Base, trace: &Trace, term: TermId) -> SetId {
        match trace.terms.get(term) {
            Term::New(id) => self.intern(vec![self.ids[&AbstractObject::Made(id)]]),
            Term::Select(_, a, b) => self.union([self.of_term[a], self.of_term[b]]),
            Term::Carried(id) => {
                let carried = &trace.carried[id];
                let sets: Vec<_> =
                    carried.next.iter().chain([&carried.initial]).map(|&value| self.of_term[value]).collect();
                self.union(sets)
            }
            Term::Copy(original, node) => self.copies(base, trace, self.of_term[original], node),
            Term::Fixed(location) => self.load(base, trace, location),
            Term::Load(id) => self.load(base, trace, trace.loads[id].location),
            Term::Unknown(id) => match trace.unknowns[id].kind {
                UnknownKind::Among(ref objects) => self.among.get(objects).copied().unwrap_or_else(|| {
                    let set = self.like(base, objects);
                    self.among.insert(objects.clone(), set);
                    set
                }),
                UnknownKind::Reached(object, ref frontier) => {
                    let start = self.union(frontier.iter().map(|&it| self.of_term[it]).collect::<Vec<_>>());
                    let all = self.like(base, &[object]);
                    let mut targets = self.sets[all].to_vec();
                    self.keep_reached(start, &mut targets);
                    self.intern(targets)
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

    /// Keeps the targets that the set can lead to. An object from outside can lead to any.
    fn keep_reached(&mut self, start: SetId, targets: &mut Vec<AbstractObjectId>) {
        if self.holdings.is_empty() {
            for (&(holder, _), &held) in &self.contents {
                let (holder, held) =
                    (self.root(holder), self.sets[held].iter().map(|&it| self.root(it)).collect::<Vec<_>>());
                self.holdings.entry(holder).or_default().extend(held);
            }
        }
        if !self.reached.contains_key(&start) {
            let mut pending: Vec<_> = self.sets[start].iter().map(|&it| self.root(it)).collect();
            let mut reached = FxHashSet::default();
            while let Some(object) = pending.pop() {
                if reached.insert(object) {
                    pending.extend(self.holdings.get(&object).into_iter().flatten());
                }
            }
            self.reached.insert(start, reached);
        }
        let reached = &self.reached[&start];
        if !reached.iter().any(|&it| matches!(self.targets[it], AbstractObject::Foreign(_))) {
            targets.retain(|&it| reached.contains(&self.root(it)));
        }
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
        self.intern(targets)
    }

    fn copies(&mut self, base: &Base, trace: &Trace, originals: SetId, node: NodeId) -> SetId {
        self.copies.get(&(originals, node)).copied().unwrap_or_else(|| {
            let targets = self.sets[originals].clone();
            let copies = targets.iter().map(|&target| self.copy(base, trace, target, node)).collect();
            let copies = self.intern(copies);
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

    fn load(&mut self, base: &Base, trace: &Trace, location: Location) -> SetId {
        let key = (self.of_term[location.object], location.slot);
        if let Some(&set) = self.loaded.get(&key) {
            return set;
        }
        let mut found = Vec::new();
        for &holder in self.sets[key.0].clone().iter() {
            found.push(self.held_by(base, holder, location.slot));
            found.push(self.inherited_by(base, trace, holder, location.slot));
        }
        let set = self.merge(found);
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
        let held = match self.originals(holder) {
            Some(originals) => originals.into_iter().map(|it| self.held_by(base, it, slot)).collect(),
            None => vec![self.held_by(base, root, slot), of_copies],
        };
        let held = self.merge(held);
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
            let unseen = self.like(base, &given.iter().copied().filter(is_stored_unseen).collect::<Vec<_>>());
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
