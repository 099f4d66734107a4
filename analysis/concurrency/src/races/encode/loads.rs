//! Loads whose value no one store decides: it comes from some iteration of one of the stores that can reach them.
//!
//! This is what tells the elements of a rail apart. If `rows(k) = new Row()` is the only store, then
//! `rows(i)` and `rows(j)` are one object only if they come from one iteration, and so only if `i == j`.

use rustc_hash::FxHashMap;
use xten_ir::{ClassKind, FunctionKind, Ty};
use xten_omega::Linear;

use super::{Detail, Encoder, IterationId, Key, Value};
use crate::races::formula::{Formula, FormulaId, GUESS, TRUE};
use crate::races::objects::{AbstractObject, AbstractObjectId, SetId, copied_type};
use crate::races::term::{Conditions, Location, Slot, Sort, Term, TermId, zero};
use crate::races::trace::*;

/// How many stores one load is traced to.
const MOST_STORES: usize = 24;

/// What a load that synchronizes has learnt.
#[derive(Clone)]
pub enum ReadsFrom {
    /// It saw this store.
    Store(StoreId, IterationId),
    /// Unless `incomplete` holds, it saw the sum of every iteration of these additions.
    Total { additions: Vec<StoreId>, incomplete: FormulaId, shared: IterationId },
}

/// How a store's value gets to the location that is loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Direct,
    /// The store went into the original of a copy. Says whether the value is copied too.
    Copied(bool),
    /// By copies between rails. Says whether each kept the index.
    Moved(bool),
}

#[derive(Clone, Default)]
struct Sources {
    stores: Vec<(StoreId, Route, NodeId)>,
    /// Nothing need have been stored.
    may_be_default: bool,
    /// A store can come after another to the same location.
    overwrites: bool,
    visited: Vec<(AbstractObjectId, Route)>,
}

/// All of a request that its sources depend on.
type RequestKey = (SetId, Slot, Option<(NodeId, Time)>, bool);

#[derive(Default)]
pub struct KnownSources(FxHashMap<RequestKey, Option<Sources>>);

/// A load, or the state of memory that it looks at.
struct Request {
    location: Location,
    term: TermId,
    sort: Sort,
    iteration: IterationId,
    /// `None` for a location that never changes.
    at: Option<Point>,
    is_exposed: bool,
    synchronized: bool,
}

impl Encoder<'_, '_> {
    fn request(
        &self,
        location: Location,
        term: TermId,
        iteration: IterationId,
        at: Option<Point>,
    ) -> Request {
        Request {
            location,
            term,
            sort: self.known.trace.terms[term].sort,
            iteration,
            at,
            is_exposed: false,
            synchronized: false,
        }
    }

    pub(super) fn address(&mut self, location: Location, iteration: IterationId) -> Vec<Linear> {
        let object = self.value_as(location.object, iteration, Sort::Reference);
        object.into_iter().chain([self.number(location.index, iteration)]).collect()
    }

    pub(super) fn fixed(&mut self, location: Location, term: TermId, iteration: IterationId) -> Value {
        let request = self.request(location, term, iteration, None);
        let sources = self.sources(&request);
        if let Some(value) = sources.as_ref().and_then(|sources| self.common_value(&request, sources)) {
            return value;
        }
        let address = self.address(location, iteration);
        let (objects, targets) = (&self.known.objects, self.known.targets(location.object));
        let is_given = |&target: &AbstractObjectId| matches!(objects.targets[objects.root(target)], AbstractObject::Foreign(it) if self.known.base.object(it).made_at.is_none());
        let is_input = request.sort != Sort::Reference && !targets.is_empty() && targets.iter().all(is_given);
        let key = if is_input { Key::Given(location.slot) } else { Key::Fixed(location.slot) };
        self.apply(key, address, request.sort, |this, value| {
            let origin = if is_input { TRUE } else { this.comes_from(&request, sources, value) };
            let is_length =
                if location.slot == Slot::Length { this.formulas.at_most(0, &value[0]) } else { TRUE };
            this.formulas.all([origin, is_length])
        })
    }

    pub(super) fn stored(
        &mut self,
        id: LoadId,
        version: MemoryId,
        term: TermId,
        iteration: IterationId,
    ) -> Value {
        let (load, memory) = (self.known.trace.loads[id], self.known.trace.memories[version]);
        let time = match memory.change {
            // A copy or a static has contents from before the load's own line of memory starts.
            Change::Start => Time::MAX,
            Change::Anything(node) | Change::Iteration(node) => {
                self.known.trace.nodes[node].end.max(memory.time)
            }
            _ => memory.time,
        };
        let request =
            self.request(load.location, term, iteration, Some(Point { node: memory.node, time, ..load.at }));
        let sources = self.sources(&request).filter(|_| !self.may_come_before_initialisation(&load));
        if let Some(value) = sources.as_ref().and_then(|sources| self.common_value(&request, sources)) {
            return value;
        }
        let mut args = self.coordinates(self.nearest_iteration(iteration, memory.node));
        args.extend(self.address(load.location, iteration));
        args.push(if self.known.is_per_place(load.location.object) {
            self.number(load.at.place, iteration)
        } else {
            Linear::default()
        });
        let mut state = args.clone();
        let index = state.remove(state.len() - 2);
        let value =
            self.apply(Key::Stored(version, load.location.slot), args, request.sort, |this, value| {
                this.comes_from(&request, sources, value)
            });
        if self.iterations[iteration].probes == 0 {
            self.note_element(id, (version, state), index, &value);
        }
        value
    }

    /// A load that a parallel store can reach.
    pub(super) fn exposed(&mut self, id: LoadId, term: TermId, iteration: IterationId) -> Value {
        let load = self.known.trace.loads[id];
        let iteration = self.iteration_of(iteration, self.known.trace.nodes[load.at.node].scope);
        let request = Request {
            is_exposed: true,
            synchronized: load.synchronized,
            ..self.request(load.location, term, iteration, Some(load.at))
        };
        let sources = self
            .sources(&request)
            .filter(|_| !self.may_come_before_initialisation(&load))
            .map(|sources| self.since_reset(sources, &load));
        if let Some(value) = sources.as_ref().and_then(|sources| self.common_value(&request, sources)) {
            return value;
        }
        let common = self.in_snapshot(&load, iteration);
        let is_common = common.is_some();
        let (key, args) = common.unwrap_or_else(|| (Key::Load(id), self.coordinates(iteration)));
        self.apply(key, args, request.sort, |this, value| {
            if is_common {
                this.note_reference(load.location, value);
            }
            this.note_ticket(id, &value[0], iteration);
            let parts = [this.count(id, &value[0], iteration), this.comes_from(&request, sources, value)];
            this.formulas.all(parts)
        })
    }

    /// Leaves out the stores of earlier rounds, if one store surely sets the location back before this one.
    fn since_reset(&self, mut sources: Sources, load: &Load) -> Sources {
        let trace = &self.known.trace;
        let Some(round) = trace.join_scope(load.at.node).or_else(|| {
            sources.stores.iter().find_map(|source| trace.join_scope(trace.stores[source.0].at.node))
        }) else {
            return sources;
        };
        let (start, end) = (trace.nodes[round].start, trace.nodes[round].end);
        let is_reset = |store: &&Store| {
            store.location == load.location
                && store.at.time < start
                && (store.at.place == load.at.place || !self.known.is_per_place(load.location.object))
                && trace.is_within(round, store.at.node)
                && trace.terms.common_tail(store.at.known.branches, load.at.known.branches)
                    == store.at.known.branches
        };
        let stores = || sources.stores.iter().map(|source| &trace.stores[source.0]);
        let is_contained = |store: &Store| {
            trace
                .join_scope(store.at.node)
                .is_none_or(|join_scope| trace.nodes[join_scope].kind == NodeKind::Finish)
        };
        let reset = stores().filter(is_reset).map(|store| store.at).max_by_key(|at| at.time);
        let is_closed = trace.is_within(load.at.node, round)
            && sources.stores.iter().all(|source| source.1 == Route::Direct)
            && stores().all(is_contained);
        let is_outside_finishes = |reset: &Point| {
            trace.ancestors(reset.node, NodeId::ROOT).all(|node| {
                matches!(trace.nodes[node].kind, NodeKind::Entry | NodeKind::Loop | NodeKind::Plain)
            })
        };
        if let Some(reset) = reset.filter(|reset| is_closed && is_outside_finishes(reset)) {
            // In a loop that the reset is outside, later stores come before the next round.
            let repeats = trace.scopes_around(round).take_while(|&scope| !trace.is_within(reset.node, scope));
            let end = repeats.last().map_or(end, |scope| trace.nodes[scope].end);
            sources.stores.retain(|source| (reset.time..end).contains(&trace.stores[source.0].at.time));
            sources.stores.iter_mut().for_each(|source| source.2 = reset.node);
            sources.may_be_default = false;
        }
        sources
    }

    /// `None` if they are too many, or not all known.
    fn sources(&mut self, request: &Request) -> Option<Sources> {
        let Request { location, at, is_exposed, .. } = *request;
        let at = at.map(|at| (at.node, at.time));
        let key = (self.known.target_set(location.object), location.slot, at, is_exposed);
        if let Some(known) = self.known.sources.0.get(&key) {
            return known.clone();
        }
        let found = self.find_sources(request).map(|sources| Sources { visited: Vec::new(), ..sources });
        self.known.sources.0.insert(key, found.clone());
        found
    }

    fn find_sources(&self, request: &Request) -> Option<Sources> {
        let mut sources = Sources::default();
        let targets = self.known.targets(request.location.object);
        for &target in targets {
            self.gather(request, target, Route::Direct, self.known.objects.home(target), &mut sources)?;
        }
        (!targets.is_empty()).then_some(sources)
    }

    fn gather(
        &self,
        request: &Request,
        target: AbstractObjectId,
        route: Route,
        home: NodeId,
        sources: &mut Sources,
    ) -> Option<()> {
        if sources.visited.contains(&(target, route)) {
            return Some(());
        }
        sources.visited.push((target, route));
        if sources.visited.len() > 4 * MOST_STORES {
            return None;
        }
        let (known, slot) = (&*self.known, request.location.slot);
        let (objects, trace) = (&known.objects, &known.trace);
        let all = Some(objects.stores_into(target, slot)).filter(|all| all.len() <= 4 * MOST_STORES)?;
        let mut stores: Vec<_> =
            all.iter().copied().filter(|&store| self.can_reach(store, request)).collect();
        // A constructor overwrites what a field's initialiser stored.
        let is_first = |id: StoreId| {
            trace.stores[id].role == Role::Initialises
                && request.at.is_some_and(|at| trace.stores[id].at.time <= at.time)
                // Other code may run after a copy has been made.
                && (route == Route::Direct
                    || trace.callers(known.program, trace.stores[id].at.origin).any(|caller| caller.kind == FunctionKind::Constructor))
        };
        while matches!(stores[..], [a, b, ..] if is_first(a) && is_first(b) && trace.stores[a].location == trace.stores[b].location)
        {
            stores.remove(0);
        }
        match objects.targets[target] {
            AbstractObject::Foreign(_) => return None,
            AbstractObject::Made(made) => {
                sources.may_be_default |= request.at.is_some()
                    && !trace.allocations[made].is_written_first
                    && !self.is_initialised(target, &stores, request)
            }
            AbstractObject::Copy(..) if matches!(route, Route::Copied(_)) => {}
            AbstractObject::Copy(..) => {
                match copied_type(known.base, objects.class(known.base, trace, target), slot) {
                    None => sources.may_be_default |= stores.is_empty() || request.at.is_some(),
                    Some(ty) => {
                        let is_copied = matches!(ty, Ty::Ref(class) if !matches!(known.program.classes[class].kind, ClassKind::Variable | ClassKind::String));
                        let route = match route {
                            Route::Moved(_) if is_copied => return None,
                            Route::Moved(_) => route,
                            _ => Route::Copied(is_copied),
                        };
                        for original in objects.originals(target)? {
                            self.gather(request, original, route, NodeId::ROOT, sources)?;
                        }
                    }
                }
            }
        }
        let is_constant = |&id: &StoreId| {
            trace.terms.as_int(trace.stores[id].location.index).is_some()
                && trace.stores[id].role == Role::Initialises
        };
        let mut indices: Vec<_> =
            stores.iter().filter(|id| is_constant(id)).map(|&id| trace.stores[id].location.index).collect();
        indices.sort_unstable();
        indices.dedup();
        sources.overwrites |= request.at.is_some()
            && indices.len() < stores.len()
            && !matches!(stores[..], [only] if trace.stores[only].role == Role::Fills);
        for id in stores {
            let store = &trace.stores[id];
            // The trace has one value for all places.
            if trace.initialisers_by_place.contains(&trace.entry_of(store.at.node))
                && !matches!(
                    trace.terms.get(store.value),
                    Term::Int(_) | Term::Null | Term::Text | Term::New(_)
                )
            {
                return None;
            }
            match store.role {
                Role::Moves(_) if route == Route::Copied(true) => return None,
                Role::Moves(load) if self.may_come_before_initialisation(&trace.loads[load]) => return None,
                Role::Moves(load) => {
                    let from = trace.loads[load].location;
                    let keeps_index = from.index == store.location.index && route != Route::Moved(false);
                    for &source in known.targets(from.object) {
                        self.gather(request, source, Route::Moved(keeps_index), NodeId::ROOT, sources)?;
                    }
                }
                _ => match sources.stores.iter_mut().find(|entry| (entry.0, entry.1) == (id, route)) {
                    Some(entry) => entry.2 = trace.common_ancestor(entry.2, home),
                    None => sources.stores.push((id, route, home)),
                },
            }
        }
        (sources.stores.len() <= MOST_STORES).then_some(())
    }

    fn can_reach(&self, id: StoreId, request: &Request) -> bool {
        let (trace, Some(at)) = (&self.known.trace, &request.at) else { return true };
        let store = &trace.stores[id];
        let is_concurrent = || !trace.overlaps(at, &store.at).is_empty();
        if request.location.slot == Slot::Taken {
            // A lock that the activity holds itself does not make its `tryLock` fail.
            return trace.nodes[store.at.node].activity != trace.nodes[at.node].activity || is_concurrent();
        }
        store.at.time <= at.time
            || trace.nodes[trace.common_ancestor(store.at.node, at.node)].scope != NodeId::ROOT
            || trace.entry_of(store.at.node) != trace.entry_of(at.node)
            || (request.is_exposed && is_concurrent())
    }

    /// Whether the load lies between the making of one of its objects and a store that counts as part of that.
    fn may_come_before_initialisation(&self, load: &Load) -> bool {
        let (trace, objects) = (&self.known.trace, &self.known.objects);
        let is_under_way = |&id: &StoreId| match &trace.stores[id] {
            Store { role: Role::Initialises, at, .. } => load.at.time < at.time,
            Store { role: Role::Fills, at, .. } => load.at.time < trace.nodes[at.node].end,
            _ => false,
        };
        self.known.targets(load.location.object).iter().any(|&target| {
            matches!(objects.targets[target], AbstractObject::Made(id) if trace.allocations[id].time < load.at.time)
                && objects.stores_into(target, load.location.slot).iter().any(is_under_way)
        })
    }

    fn is_initialised(&self, target: AbstractObjectId, stores: &[StoreId], request: &Request) -> bool {
        let trace = &self.known.trace;
        let time = request.at.map_or(Time::MAX, |at| at.time);
        let mut indices = Vec::new();
        for store in stores.iter().map(|&id| &trace.stores[id]).filter(|store| store.at.time <= time) {
            match store.role {
                Role::Fills
                    if trace.nodes[store.at.node].end <= time && !trace.scopes[&store.at.node].breaks =>
                {
                    return true;
                }
                Role::Initialises if !matches!(store.location.slot, Slot::Element(_)) => return true,
                Role::Initialises => indices.extend(trace.terms.as_int(store.location.index)),
                _ => {}
            }
        }
        indices.sort_unstable();
        indices.dedup();
        let lengths = self.known.objects.stores_into(target, Slot::Length).iter();
        lengths
            .filter_map(|&id| trace.terms.as_int(trace.stores[id].value))
            .any(|length| length == indices.len() as i128)
    }

    /// The value, if every store puts the same one there in every iteration.
    fn common_value(&mut self, request: &Request, sources: &Sources) -> Option<Value> {
        let (mut common, mut candidates) = (None, Vec::new());
        if sources.may_be_default || request.synchronized && sources.overwrites {
            return None;
        }
        for &(id, route, home) in &sources.stores {
            let store = self.known.trace.stores[id];
            let value = self.known.canonical(store.value);
            let trace = &self.known.trace;
            let is_own = |scope| {
                trace.is_within(home, scope)
                    && self
                        .iterations_around(request.iteration)
                        .any(|iteration| self.iterations[iteration].scope == scope)
            };
            let varies = trace
                .scopes_around(store.at.node)
                .any(|scope| !is_own(scope) && trace.nodes[scope].start <= trace.terms[value].born);
            if varies || route == Route::Copied(true) || self.depth > 6 || self.fuel == 0 {
                return None;
            }
            let shared = trace.nodes[trace.common_ancestor(home, store.at.node)].scope;
            let viewer = self
                .iterations_around(request.iteration)
                .find(|&iteration| trace.is_within(shared, self.iterations[iteration].scope));
            candidates.push((value, viewer.unwrap_or(IterationId::ROOT)));
        }
        // An earlier value cannot lead back here, so following it costs no depth.
        if let [(value, viewer)] = candidates[..]
            && self.known.trace.terms[value].born < self.known.trace.terms[request.term].born
        {
            return Some(self.value_as(value, viewer, request.sort));
        }
        for (value, viewer) in candidates {
            self.depth += 1;
            let value = self.value_as(value, viewer, request.sort);
            self.depth -= 1;
            if *common.get_or_insert_with(|| value.clone()) != value {
                return None;
            }
        }
        common
    }

    fn comes_from(&mut self, request: &Request, sources: Option<Sources>, value: &Value) -> FormulaId {
        let is_data = request.sort != Sort::Reference && request.at.is_some() && !request.synchronized;
        let is_worthwhile = |sources: &Sources| {
            // What one statement has appended to a list is as well known as what it has filled a rail with.
            let is_scratch = sources.overwrites
                && (sources.may_be_default || sources.stores.iter().any(|it| it.0 != sources.stores[0].0))
                && (matches!(request.location.slot, Slot::Element(_)) || sources.stores.len() > 3);
            let deepest = if is_data { 2 } else { 4 };
            let detail = if self.depth == 0 { Detail::Sources } else { Detail::Everything };
            self.depth < deepest
                && !(is_data && is_scratch)
                && self.iterations[request.iteration].probes == 0
                && self.wants(detail)
        };
        let Some(sources) = sources.filter(is_worthwhile) else {
            return self.any_of(request.term, value, request.iteration);
        };
        let address = self.address(request.location, request.iteration);
        self.depth += 1;
        let mut cases: Vec<_> = sources
            .stores
            .iter()
            .map(|&(store, route, home)| self.written_by(request, &address, value, store, route, home))
            .collect();
        self.depth -= 1;
        if sources.may_be_default {
            let default = self.value_as(zero(request.sort), IterationId::ROOT, request.sort);
            let parts = [self.same(value, &default), if sources.stores.is_empty() { TRUE } else { GUESS }];
            cases.push(self.formulas.all(parts));
        }
        let any = self.formulas.any(cases);
        self.formulas.all([any, if sources.overwrites { GUESS } else { TRUE }])
    }

    fn written_by(
        &mut self,
        request: &Request,
        address: &[Linear],
        value: &Value,
        id: StoreId,
        route: Route,
        home: NodeId,
    ) -> FormulaId {
        let store = self.known.trace.stores[id];
        let iteration = match self
            .iteration_of_maker(store.location.object, &address[1])
            .filter(|_| !matches!(route, Route::Moved(_)))
        {
            Some(maker)
                if self
                    .known
                    .trace
                    .is_within(self.iterations[maker].scope, self.known.trace.nodes[home].scope) =>
            {
                self.iteration_within(store.at.node, maker)
            }
            _ => self.some_iteration(store.at.node, request.iteration, home),
        };
        let mut parts = Vec::new();
        if let Role::Adds(_) = store.role {
            parts.push(GUESS);
        } else {
            let mut stored = self.value_as(store.value, iteration, request.sort);
            if route == Route::Copied(true) {
                stored[2..].clone_from_slice(&address[2..4]);
            }
            parts.push(self.same(value, &stored));
        }
        let matched = match route {
            Route::Direct => 4,
            Route::Copied(_) => 2,
            Route::Moved(_) => 0,
        };
        if matched > 0 {
            let object = self.value_as(store.location.object, iteration, Sort::Reference);
            parts.push(self.same(&address[..matched], &object[..matched]));
        }
        if route != Route::Moved(false) {
            let index = self.number(store.location.index, iteration);
            parts.push(self.formulas.equal(&address[4], index));
        }
        if request.sort != Sort::Reference || request.synchronized || self.wants(Detail::Everything) {
            parts.push(self.in_range(iteration, IterationId::ROOT));
        }
        // What copies the value, as `at` does, need not synchronize.
        if request.synchronized && !matches!(route, Route::Copied(_)) {
            parts.push(self.read_from(ReadsFrom::Store(id, iteration)));
            parts.push(self.all_of(store.at.known.awaited, Conditions::NONE, 3, iteration));
        }
        if request.synchronized || (request.at.is_none() && request.location.slot != Slot::Length) {
            parts.push(self.all_of(store.at.known.branches, self.branches_of_object(store), 4, iteration));
        }
        self.formulas.all(parts)
    }

    /// What held when the store's object was made, if it is known which that is.
    fn branches_of_object(&self, store: Store) -> Conditions {
        match self.known.trace.terms.get(store.location.object) {
            Term::New(id) => self.known.trace.allocations[id].branches,
            _ => Conditions::NONE,
        }
    }

    /// The iteration that made the object with that serial number, if the query already has it.
    fn iteration_of_maker(&mut self, object: TermId, serial: &Linear) -> Option<IterationId> {
        let Term::New(id) = self.known.trace.terms.get(object) else { return None };
        let scope = self.known.trace.nodes[self.known.trace.allocations[id].node].scope;
        let deep = self
            .applications
            .get(&Key::Serial(scope))
            .and_then(|all| all.iter().find(|(_, value)| value[0] == *serial));
        let coordinates = deep.map_or(std::slice::from_ref(serial), |(coordinates, _)| coordinates);
        self.iterations.keys().find(|&iteration| {
            self.iterations[iteration].scope == scope
                && self.iterations[iteration].probes == 0
                && self.coordinates(iteration) == coordinates
        })
    }

    pub(super) fn read_from(&mut self, read_from: ReadsFrom) -> FormulaId {
        self.reads_from.push(read_from);
        self.formulas.intern(Formula::ReadFrom(self.reads_from.len() as u32 - 1), 0)
    }
}
