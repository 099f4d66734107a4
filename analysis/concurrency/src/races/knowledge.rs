//! What is worked out from the trace on demand, and kept from one query to the next.
//!
//! Chiefly, which store a load sees. The first race of a run has no race before it, so a load sees
//! the last store that is ordered before it, unless it synchronizes with a store that runs in parallel,
//! or parallel stores synchronize with each other.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Program, SecondaryMap};

use super::encode::{Invariants, KnownSources};
use super::lists::{DistinctList, distinct_list};
use super::objects::{AbstractObject, AbstractObjectId, Objects, SetId};
use super::sentinels::ScanLimit;
use super::term::{Location, Op, Slot, Sort, Term, TermId, zero};
use super::trace::*;
use crate::Property;
use crate::base::Base;

/// How many states of memory one load may look back over, and at how many it may fork.
const LOOK_BACK: u32 = 20_000;
const FORKS: u32 = 24;

/// How many terms are searched for what a loop's variable depends on.
const SEQUENCE_TERMS: usize = 64;

/// The solver's budget for a whole program: so much for each access, and so much besides.
const WORK_PER_ACCESS: u32 = 100;
const SPARE_WORK: u32 = 300_000;

pub struct Knowledge<'a> {
    pub base: &'a Base<'a>,
    pub program: &'a Program,
    pub trace: Trace,
    pub objects: Objects,
    /// What is left of the solver's budget.
    pub work: u32,
    /// All that the search has done, in steps of about the cost of comparing two accesses.
    pub steps: u64,
    pub invariants: FxHashMap<CarriedId, Rc<Invariants>>,
    pub scan_limits: FxHashMap<NodeId, ScanLimit>,
    /// What the user has stated of the rails that some loads read, and what is tried for a hint.
    pub stated: FxHashSet<(LoadId, Property)>,
    pub sources: KnownSources,
    canonical: FxHashMap<TermId, TermId>,
    pub shared_between_owners: Option<FxHashSet<AbstractObjectId>>,
    sorted: FxHashMap<AbstractObjectId, Option<Time>>,
    lists: FxHashMap<SetId, Option<DistinctList>>,
    sequences: FxHashMap<CarriedId, Option<Time>>,
    seen: FxHashMap<LookupKey, TermId>,
    /// For a term that was made here, a term of the trace that can be all the same objects.
    proxies: SecondaryMap<TermId, Option<TermId>>,
}

type LookupKey = (MemoryId, Location, Option<TermId>, Option<NodeId>);

/// One load's search for its value.
struct Lookup {
    load: LoadId,
    term: TermId,
    sort: Sort,
    location: Location,
    /// Set if the object is a static's, of which each place has its own.
    place: Option<TermId>,
    /// Set if some stores run in parallel with the load: the node from which the search has come.
    viewer: Option<NodeId>,
    stores: Vec<StoreId>,
    times: Vec<Time>,
    steps: u32,
    forks: u32,
}

impl Lookup {
    fn key(&self, memory: MemoryId) -> LookupKey {
        (memory, self.location, self.place, self.viewer)
    }
}

impl<'a> Knowledge<'a> {
    pub fn new(base: &'a Base<'a>, mut trace: Trace) -> Self {
        trace.index_ancestry();
        let objects = Objects::new(base, &trace);
        Self {
            base,
            program: base.program,
            work: WORK_PER_ACCESS.saturating_mul(trace.accesses.len() as u32).saturating_add(SPARE_WORK),
            trace,
            objects,
            steps: 0,
            invariants: FxHashMap::default(),
            scan_limits: FxHashMap::default(),
            stated: FxHashSet::default(),
            sources: KnownSources::default(),
            canonical: FxHashMap::default(),
            shared_between_owners: None,
            sorted: FxHashMap::default(),
            lists: FxHashMap::default(),
            sequences: FxHashMap::default(),
            seen: FxHashMap::default(),
            proxies: SecondaryMap::new(),
        }
    }

    /// The statement itself in the user's code, and else the user's call that led to it.
    pub fn user_origin(&self, origin: Origin) -> Origin {
        self.trace.user_origin(self.base, origin)
    }

    pub fn span(&self, origin: Origin) -> xten_source::Span {
        self.program.span(self.user_origin(origin).site)
    }

    pub fn targets(&self, term: TermId) -> &[AbstractObjectId] {
        self.objects.of(self.proxies[term].unwrap_or(term))
    }

    pub fn target_set(&self, term: TermId) -> SetId {
        self.objects.set_of(self.proxies[term].unwrap_or(term))
    }

    pub fn is_per_place(&self, object: TermId) -> bool {
        let in_static = |&target: &AbstractObjectId| matches!(self.objects.targets[target], AbstractObject::Made(id) if self.trace.allocations[id].in_static);
        self.targets(object).iter().any(in_static)
    }

    /// Whether each side of the overlap has its own objects of the abstract object.
    pub fn is_private(&self, target: AbstractObjectId, overlap: Overlap) -> bool {
        overlap.across && self.trace.is_within(self.objects.home(target), overlap.common)
    }

    /// How a store can run in parallel with another point that touches `object`, if it can.
    pub fn concurrent(&self, store: &Store, at: &Point, object: TermId) -> Option<Overlap> {
        let mut overlaps =
            self.trace.overlaps(&store.at, at).into_iter().chain(self.trace.overlaps(at, &store.at));
        let stored = self.targets(store.location.object);
        let is_shared = |target: &AbstractObjectId, overlap| {
            stored.binary_search(target).is_ok() && !self.is_private(*target, overlap)
        };
        overlaps.find(|&overlap| self.targets(object).iter().any(|target| is_shared(target, overlap)))
    }

    pub fn computes_sizes(&self, node: NodeId) -> bool {
        let function = self.trace.frames[self.trace.nodes[node].origin.frame].function;
        self.program.functions[function].model.is_some_and(xten_ir::Model::computes_sizes)
    }

    /// Whether the loop is a scan with a limit, or the loop around one. Its limits say more than its steps would.
    pub fn is_partition(&self, scope: NodeId) -> bool {
        self.scan_limits.keys().any(|&scan| scan == scope || self.trace.nodes[scan].parent == scope)
    }

    /// What is stated or derived of the rail that the load reads.
    pub fn properties_of(&mut self, id: LoadId) -> Vec<Property> {
        let load = self.trace.loads[id];
        let mut properties: Vec<_> =
            Property::ALL.into_iter().filter(|&it| self.stated.contains(&(id, it))).collect();
        if let (&[rail], Slot::Element(0)) = (self.targets(load.location.object), load.location.slot)
            && !properties.contains(&Property::Sorted)
        {
            if !self.sorted.contains_key(&rail) {
                // The search for it reads the rail too.
                self.sorted.insert(rail, None);
                let time = super::sums::sorted_from(self, rail);
                self.sorted.insert(rail, time);
            }
            properties
                .extend(self.sorted[&rail].filter(|&time| time < load.at.time).map(|_| Property::Sorted));
        }
        if !properties.contains(&Property::Distinct) {
            properties.extend(self.list_read_by(id).map(|_| Property::Distinct));
        }
        properties
    }

    pub fn list_read_by(&mut self, id: LoadId) -> Option<DistinctList> {
        let location = Some(self.trace.loads[id].location).filter(|it| it.slot == Slot::Element(0))?;
        let rails = self.target_set(location.object);
        if !self.lists.contains_key(&rails) {
            // The search for it can read the list too.
            self.lists.insert(rails, None);
            let targets = self.targets(location.object).to_vec();
            let list = distinct_list(self, &targets);
            self.lists.insert(rails, list);
        }
        self.lists[&rails]
    }

    /// When the last of what decides a loop's variable in each iteration is born, if that is before the loop.
    pub fn sequence_born(&mut self, id: CarriedId) -> Option<Time> {
        if let Some(&known) = self.sequences.get(&id) {
            return known;
        }
        let found = self.find_sequence_born(id);
        *self.sequences.entry(id).or_insert(found)
    }

    fn find_sequence_born(&mut self, id: CarriedId) -> Option<Time> {
        let scope = self.trace.carried[id].scope;
        let start = Some(&self.trace.nodes[scope]).filter(|it| it.kind == NodeKind::Loop)?.start;
        let (mut pending, mut seen, mut latest) =
            (vec![self.trace.terms.find(Term::Carried(id))?], Vec::new(), 0);
        while let Some(term) = pending.pop() {
            let term = self.canonical(term);
            if seen.contains(&term) {
                continue;
            }
            seen.push(term);
            let info = self.trace.terms[term];
            match info.term {
                _ if seen.len() > SEQUENCE_TERMS || info.sort == Sort::Ignored => return None,
                _ if info.born < start => latest = latest.max(info.born),
                Term::Counter(counted) if counted == scope => {}
                Term::Carried(other) if self.trace.carried[other].scope == scope => {
                    let Carried { initial, next, .. } = &self.trace.carried[other];
                    pending.extend(next.iter().chain([initial]));
                }
                Term::Binary(_, a, b) => pending.extend([a, b]),
                Term::Not(a) => pending.push(a),
                Term::Select(condition, a, b) => pending.extend([condition, a, b]),
                _ => return None,
            }
        }
        Some(latest)
    }

    /// The simplest term that is known to have the same value. A load stays a load only if what it sees
    /// depends on the schedule.
    pub fn canonical(&mut self, term: TermId) -> TermId {
        let kind = self.trace.terms.get(term);
        if !matches!(kind, Term::Load(_) | Term::Carried(_) | Term::Select(..) | Term::Fixed(_)) {
            return term;
        }
        if let Some(&known) = self.canonical.get(&term) {
            return if known == term { term } else { self.canonical(known) };
        }
        self.canonical.insert(term, term);
        let simpler = match kind {
            Term::Load(id) => self.loaded(id, term),
            Term::Carried(id) => {
                let Carried { initial, next, .. } = self.trace.carried[id].clone();
                if next.into_iter().all(|value| self.canonical(value) == term) { initial } else { term }
            }
            Term::Select(_, a, b) if self.canonical(a) == self.canonical(b) => a,
            Term::Fixed(location) => {
                let object = self.canonical(location.object);
                self.trace.fixed.get(&Location { object, ..location }).map_or(term, |&(value, _)| value)
            }
            _ => term,
        };
        // An outer loop's variable is constant only if the inner loop's is already known to be.
        if matches!(kind, Term::Carried(_) | Term::Load(_)) {
            self.canonical.insert(term, simpler);
        }
        let simpler = self.canonical(simpler);
        self.canonical.insert(term, simpler);
        simpler
    }

    fn loaded(&mut self, id: LoadId, term: TermId) -> TermId {
        let load = self.trace.loads[id];
        let stores = self.objects.stores_at(load.location);
        self.steps += stores.len() as u64;
        let mut viewer = None;
        for overlap in stores
            .iter()
            .filter_map(|&it| self.concurrent(&self.trace.stores[it], &load.at, load.location.object))
        {
            if load.synchronized || self.has_acquisitions(overlap) {
                return term;
            }
            viewer = Some(load.at.node);
        }
        let (object, index) = (self.canonical(load.location.object), self.canonical(load.location.index));
        let mut lookup = Lookup {
            load: id,
            term,
            sort: self.trace.terms[term].sort,
            location: Location { object, index, ..load.location },
            place: self.is_per_place(load.location.object).then_some(load.at.place),
            times: stores.iter().map(|&store| self.trace.stores[store].at.time).collect(),
            viewer,
            stores,
            steps: 0,
            forks: 0,
        };
        self.look_back(&mut lookup, load.memory)
    }

    fn has_acquisitions(&self, overlap: Overlap) -> bool {
        self.trace.any_beside(&self.trace.acquisitions, overlap.spawn)
    }

    /// Whether the schedule decides if this store or another comes last.
    fn is_contended(&self, store: &Store, others: &[StoreId]) -> bool {
        let is_rival = |&other: &StoreId| {
            self.concurrent(&self.trace.stores[other], &store.at, store.location.object)
                .is_some_and(|overlap| self.has_acquisitions(overlap))
        };
        !self.trace.acquisitions.is_empty() && others.iter().any(is_rival)
    }

    fn look_back(&mut self, lookup: &mut Lookup, mut memory: MemoryId) -> TermId {
        let mut passed = Vec::new();
        let value = loop {
            let key = lookup.key(memory);
            if let Some(&value) = self.seen.get(&key) {
                break value;
            }
            lookup.steps += 1;
            self.steps += 1;
            if lookup.steps.is_multiple_of(16) {
                passed.push(key);
            }
            if let Some(value) = self.value_in(lookup, memory) {
                passed.push(key);
                break value;
            }
            memory = self.trace.memories[memory].before;
        };
        self.seen.extend(passed.into_iter().map(|key| (key, value)));
        value
    }

    /// `None` if the last change leaves the location as it was.
    fn value_in(&mut self, lookup: &mut Lookup, id: MemoryId) -> Option<TermId> {
        let memory = self.trace.memories[id];
        if let Term::New(allocation) = self.trace.terms.get(lookup.location.object) {
            let allocation = &self.trace.allocations[allocation];
            if allocation.time > memory.time && !allocation.in_static {
                return Some(zero(lookup.sort));
            }
        }
        if lookup.times.is_empty() && id != MemoryId::START {
            return self.value_in(lookup, MemoryId::START);
        }
        if lookup.steps < LOOK_BACK && !self.may_change(lookup, &memory) {
            return None;
        }
        lookup.forks += 1;
        let can_fork = lookup.forks < FORKS
            && lookup.steps < LOOK_BACK
            && !matches!(lookup.location.slot, Slot::Element(_));
        let followed = match memory.change {
            // Its activity may throw before it. If it does get there, the load is in a race and may see anything.
            Change::Store(store) if lookup.viewer.is_some_and(|viewer| self.is_unjoined(store, viewer)) => {
                return None;
            }
            Change::Store(store) if lookup.stores.binary_search(&store).is_ok() => {
                let store = self.trace.stores[store];
                let (object, index) =
                    (self.canonical(store.location.object), self.canonical(store.location.index));
                let terms = &mut self.trace.terms;
                let mut hits = terms.binary(Op::Same, object, lookup.location.object);
                for (mine, theirs) in
                    [(index, lookup.location.index), (store.at.place, lookup.place.unwrap_or(store.at.place))]
                {
                    let equal = terms.binary(Op::Equal, mine, theirs);
                    hits = terms.binary(Op::And, hits, equal);
                }
                match terms.as_int(hits) {
                    Some(0) => return None,
                    _ if self.is_contended(&store, &lookup.stores) => None,
                    Some(_) => Some(store.value),
                    None => can_fork.then(|| {
                        let earlier = self.look_back(lookup, memory.before);
                        self.trace.terms.select(hits, store.value, earlier)
                    }),
                }
            }
            Change::Join { condition, then, otherwise } if can_fork => {
                let (then, otherwise) = (self.look_back(lookup, then), self.look_back(lookup, otherwise));
                Some(self.trace.terms.select(condition, then, otherwise))
            }
            Change::Iteration(scope)
                if can_fork
                    && self.trace.terms[lookup.location.object].born < self.trace.nodes[scope].start =>
            {
                // The search goes on into earlier iterations, whose activities are not the load's.
                let viewer = lookup.viewer;
                lookup.viewer = viewer.map(|it| if self.trace.is_within(it, scope) { scope } else { it });
                let known = self.seen.get(&lookup.key(id)).copied();
                let carried = known.unwrap_or_else(|| self.carry(lookup, id, scope));
                lookup.viewer = viewer;
                Some(carried)
            }
            _ => None,
        };
        let value = followed.unwrap_or_else(|| {
            let Location { object, index, .. } = lookup.location;
            let parts = [object, index, lookup.place.unwrap_or(index)];
            self.trace.terms.leaf(Term::Stored(lookup.load, id), lookup.sort, memory.time, &parts)
        });
        if lookup.sort == Sort::Reference && self.objects.of(value).is_empty() {
            self.proxies[value] = Some(lookup.term);
        }
        Some(value)
    }

    fn is_unjoined(&self, store: StoreId, viewer: NodeId) -> bool {
        let node = self.trace.stores[store].at.node;
        self.trace.detacher(node, self.trace.common_ancestor(node, viewer)).is_some()
    }

    fn may_change(&self, lookup: &Lookup, memory: &Memory) -> bool {
        let span = |node: NodeId| (self.trace.nodes[node].start, self.trace.nodes[node].end);
        let (from, to) = match memory.change {
            Change::Start => return true,
            Change::Store(store) => return lookup.stores.binary_search(&store).is_ok(),
            Change::Join { .. } => (self.trace.memories[memory.before].time, memory.time),
            Change::Iteration(node) | Change::Anything(node) => span(node),
        };
        // A recursive call that was cut short stands for every store of its scope.
        let cuts = &self.trace.cuts[self.trace.cuts.partition_point(|&(time, _)| time < from)..];
        let reached = cuts.iter().take_while(|&&(time, _)| time <= to).map(|&(_, scope)| span(scope));
        std::iter::once((from, to)).chain(reached).any(|(from, to)| any_between(&lookup.times, from, to))
    }

    /// Makes a field that a loop assigns into a variable of the loop.
    fn carry(&mut self, lookup: &mut Lookup, iteration: MemoryId, scope: NodeId) -> TermId {
        let initial = self.look_back(lookup, self.trace.memories[iteration].before);
        let field = if let Slot::Field(field) = lookup.location.slot {
            Some(&self.program.fields[field])
        } else {
            None
        };
        let name =
            field.filter(|field| !self.base.sources.is_library(field.span)).map(|field| field.name.clone());
        let (id, term) =
            self.trace.carry(Carried { scope, initial, next: Default::default(), name }, lookup.sort);
        self.proxies[term] = Some(lookup.term);
        self.seen.insert(lookup.key(iteration), term);
        // Until its next values are known, it must not be taken for a constant.
        self.canonical.insert(term, term);
        for repeat in self.trace.scopes[&scope].repeats.clone() {
            let next = self.look_back(lookup, repeat.memory);
            self.trace.carried[id].next.push(next);
        }
        self.canonical.remove(&term);
        term
    }
}
