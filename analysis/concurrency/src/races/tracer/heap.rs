//! Allocation, loads and stores.

use xten_ir::{ClassId, ClassKind, Function, Model, Program, Ty};

use super::{Tracer, sort_of};
use crate::races::term::{Location, Op, Slot, Sort, Term, TermId, Terms, zero};
use crate::races::trace::*;

/// How many holders of a new object, or choices around it, are followed.
pub const ESCAPE_DEPTH: u32 = 6;

impl Slot {
    /// Whether it never changes once its object is built.
    pub fn is_fixed(self, program: &Program) -> bool {
        match self {
            Slot::Field(field) => !program.fields[field].mutable,
            Slot::Length | Slot::PlaceLocal => true,
            Slot::Element(_) | Slot::Latch | Slot::Taken | Slot::Stream => false,
        }
    }
}

impl Tracer<'_> {
    pub(super) fn allocate(&mut self, class: ClassId) -> TermId {
        let Point { node, time, origin, known, .. } = self.point();
        let in_static = self.context.in_static;
        let makes_room = |function: &Function| matches!(function.model, Some(Model::Growable | Model::Room));
        let is_written_first = matches!(self.base.program.classes[class].kind, ClassKind::Rail(_))
            && self
                .trace
                .callers(self.base.program, origin)
                .take_while(|it| self.base.sources.is_library(it.span))
                .any(makes_room);
        let id = self.trace.allocations.push(Allocation {
            is_written_first,
            class,
            node,
            time,
            origin,
            branches: known.branches,
            in_static,
        });
        let exists_from_the_start = in_static && self.trace.nodes[node].scope == NodeId::ROOT;
        self.trace.terms.leaf(
            Term::New(id),
            Sort::Reference,
            if exists_from_the_start { 0 } else { time },
            &[],
        )
    }

    pub(super) fn exact_class(&self, object: TermId) -> Option<ClassId> {
        match self.trace.terms.get(object) {
            Term::New(id) => Some(self.trace.allocations[id].class),
            Term::Copy(original, _) => self.exact_class(original),
            Term::Text => Some(Program::STRING),
            _ => None,
        }
    }

    /// What the `at` of `node` makes of a value of that type.
    pub(super) fn copy_of(&mut self, value: TermId, ty: Ty, node: NodeId) -> TermId {
        let Ty::Ref(class) = ty else { return value };
        let class = &self.base.program.classes[self.exact_class(value).unwrap_or(class)];
        if value == Terms::NULL || matches!(class.kind, ClassKind::String | ClassKind::Variable) {
            return value;
        }
        self.trace.terms.leaf(
            Term::Copy(value, node),
            Sort::Reference,
            self.trace.nodes[node].start,
            &[value],
        )
    }

    fn in_critical_section(&self) -> bool {
        self.context.atomic || self.state.locks.iter().any(Held::is_lock)
    }

    /// An ordinary load.
    pub(super) fn read(&mut self, location: Location, ty: Ty) -> TermId {
        if location.slot.is_fixed(self.base.program) {
            return self.read_fixed(location, ty);
        }
        if self.in_worker_slot() {
            return zero(sort_of(ty));
        }
        self.record_access(location, false, Agent::Statement);
        let synchronized = self.in_critical_section();
        self.load(location, sort_of(ty), synchronized)
    }

    fn read_fixed(&mut self, location: Location, ty: Ty) -> TermId {
        if ty.is_float() {
            return Terms::IGNORED;
        }
        if let Some(&(value, _)) = self.trace.fixed.get(&location) {
            let Term::New(object) = self.trace.terms.get(location.object) else { return value };
            let made = &self.trace.allocations[object];
            let is_by_place =
                made.in_static && self.trace.initialisers_by_place.contains(&self.trace.entry_of(made.node));
            return if is_by_place { self.for_this_place(&format!("{location:?}"), value) } else { value };
        }
        let is_transient =
            matches!(location.slot, Slot::Field(field) if self.base.program.fields[field].transient);
        match self.trace.terms.get(location.object) {
            Term::Copy(object, node) if !is_transient && !self.is_custom_copied(location.slot) => {
                let original = self.read_fixed(Location { object, ..location }, ty);
                self.copy_of(original, ty, node)
            }
            _ => self.trace.terms.leaf(
                Term::Fixed(location),
                sort_of(ty),
                0,
                &[location.object, location.index],
            ),
        }
    }

    /// Whether the user's own code may have filled that slot of a copy.
    fn is_custom_copied(&self, slot: Slot) -> bool {
        let (program, Slot::Field(field)) = (self.base.program, slot) else { return false };
        self.custom_classes.iter().any(|&class| program.is_subclass(class, program.fields[field].owner))
    }

    pub(super) fn load(&mut self, location: Location, sort: Sort, synchronized: bool) -> TermId {
        if sort == Sort::Ignored {
            self.tally.synchronized_loads += u32::from(synchronized);
            return Terms::IGNORED;
        }
        self.note_read_while_filled(location.object);
        let memory = self.state.memory;
        if synchronized && let Some(&value) = self.section_loads.get(&(location, memory)) {
            return value;
        }
        let at = self.point();
        let id = self.trace.loads.push(Load { location, memory, at, synchronized, update: None });
        let value = self.trace.terms.leaf(Term::Load(id), sort, at.time, &[location.object, location.index]);
        if synchronized {
            self.trace.terms.mark_synchronized(value);
            self.tally.synchronized_loads += 1;
            self.section_loads.insert((location, memory), value);
        }
        value
    }

    /// A loop that reads the rail that it fills can see an element's default value.
    fn note_read_while_filled(&mut self, rail: TermId) {
        let Term::New(made) = self.trace.terms.get(rail) else { return };
        let (made, trace) = (self.trace.allocations[made].node, &mut self.trace);
        let Some(filling) =
            trace.ancestors(self.context.node, NodeId::ROOT).find(|&node| trace.nodes[node].parent == made)
        else {
            return;
        };
        if trace.nodes[filling].kind == NodeKind::Loop {
            let start = trace.nodes[filling].start;
            let stores = trace.stores.values_mut().rev().take_while(|store| store.at.time > start);
            stores
                .filter(|store| store.role == Role::Fills && store.location.object == rail)
                .for_each(|store| store.role = Role::Plain);
        }
    }

    /// An ordinary store.
    pub(super) fn write(&mut self, location: Location, value: TermId) {
        if location.slot.is_fixed(self.base.program) {
            return self.write_fixed(location, value);
        }
        if !self.in_worker_slot() {
            self.record_access(location, true, Agent::Statement);
        }
        let before = self.state.memory;
        let Some(store) = self.store(location, value) else { return };
        if self.in_critical_section() {
            self.unreleased.push(store);
            self.note_update(store);
            self.note_token(store);
            self.keep_section_loads(before, location, value);
        }
        self.disturb_tokens(store.0 as usize);
    }

    /// Carries what the critical section has read over one of its own stores.
    fn keep_section_loads(&mut self, before: MemoryId, stored: Location, value: TermId) {
        let memory = self.state.memory;
        let kept = self
            .section_loads
            .iter()
            .filter(|((location, at), _)| *at == before && location.slot != stored.slot);
        let kept: Vec<_> = kept.map(|(&(location, _), &value)| ((location, memory), value)).collect();
        self.section_loads.clear();
        self.section_loads.extend(kept);
        self.section_loads.insert((stored, memory), value);
    }

    fn write_fixed(&mut self, location: Location, value: TermId) {
        if value == Terms::IGNORED {
            return;
        }
        self.push_store(location, value, Role::Initialises);
        if location.slot == Slot::PlaceLocal {
            return;
        }
        let (branches, terms) = (self.state.known.branches, &mut self.trace.terms);
        let merged = self.trace.fixed.get(&location).map_or((value, branches), |&(earlier, shared)| {
            let condition = terms.beyond(branches, shared);
            (terms.select(condition, value, earlier), terms.common_tail(branches, shared))
        });
        self.trace.fixed.insert(location, merged);
    }

    fn push_store(&mut self, location: Location, value: TermId, role: Role) -> StoreId {
        let holder = match self.trace.terms.get(location.object) {
            Term::New(holder) if matches!(role, Role::Initialises | Role::Fills) => Some(holder),
            _ => None,
        };
        self.note_held(value, holder, ESCAPE_DEPTH);
        let (at, unwinding) = (self.point(), self.context.unwinding);
        self.trace.stores.push(Store {
            location,
            value,
            at,
            released: at.time,
            role,
            gives_back: None,
            unwinding,
        })
    }

    pub(super) fn store(&mut self, location: Location, value: TermId) -> Option<StoreId> {
        if value == Terms::IGNORED {
            return None;
        }
        let role = self.initialising_role(location).unwrap_or(Role::Plain);
        let store = self.push_store(location, value, role);
        self.state.memory = self.change_memory(Change::Store(store), self.state.memory);
        Some(store)
    }

    /// Notes that a new object is now held by another that is being built, or else by something that outlives it.
    pub(super) fn note_held(&mut self, value: TermId, holder: Option<AllocationId>, depth: u32) {
        match self.trace.terms.get(value) {
            Term::New(id) => self.holders.entry(id).or_default().push(holder),
            Term::Select(_, a, b) if self.trace.terms[value].sort == Sort::Reference && depth > 0 => {
                [a, b].into_iter().for_each(|it| self.note_held(it, holder, depth - 1))
            }
            _ => {}
        }
    }

    fn has_escaped(&self, id: AllocationId, depth: u32) -> bool {
        let holders = self.holders.get(&id).map_or(&[][..], Vec::as_slice);
        holders.iter().any(|holder| {
            holder.is_none_or(|it| {
                it != id && (depth == 0 || holders.len() > 4 || self.has_escaped(it, depth - 1))
            })
        })
    }

    fn initialising_role(&mut self, location: Location) -> Option<Role> {
        let Term::New(id) = self.trace.terms.get(location.object) else { return None };
        let (made, node) = (self.trace.allocations[id], self.context.node);
        // Another activity can have the object once this one has spawned or synchronized.
        let has_passed = |times: &[Time]| times.last().is_some_and(|&time| time > made.time);
        let is_published = has_passed(&self.trace.acquisitions) && {
            let mut since = self.trace.stores.values().rev().take_while(|store| store.at.time > made.time);
            since.any(|store| {
                store.role != Role::Initialises && self.trace.terms[store.value].sort == Sort::Reference
            })
        };
        // After an exception, a handler or another activity can find the object as it is now.
        let is_guarded = self.has_escaped(id, ESCAPE_DEPTH)
            && (!self.trace.spawns.is_empty()
                || self
                    .trace
                    .ancestors(node, NodeId::ROOT)
                    .any(|it| self.trace.nodes[it].kind == NodeKind::Plain));
        if has_passed(&self.trace.spawns) || is_published || is_guarded || self.last_copy > made.time {
            return None;
        }
        if node == made.node {
            return (self.state.known.branches == made.branches).then_some(Role::Initialises);
        }
        let scope = self.trace.scopes.get(&node).filter(|_| self.trace.nodes[node].parent == made.node)?;
        let (first, last) = scope.bounds.filter(|_| scope.entry.branches == made.branches)?;
        let &(length, _) = self.trace.fixed.get(&Location::part(location.object, Slot::Length))?;
        let counter = self.trace.counter(node);
        let terms = &mut self.trace.terms;
        let covers = first == Terms::ZERO
            && location.index == counter
            && last == terms.binary(Op::Sub, length, Terms::ONE);
        let in_every_iteration = terms.since(self.state.known.branches, made.branches).count() == 1;
        let start = self.trace.nodes[node].start;
        let mut loads = self.trace.loads.values().rev().take_while(|load| load.at.time > start);
        let is_read = loads.any(|load| load.location.object == location.object);
        (covers && in_every_iteration && !is_read).then_some(Role::Fills)
    }

    /// Notes a store that adds to what a load of the same atomic step read from its location.
    pub(super) fn note_update(&mut self, store: StoreId) {
        let Store { location, value, .. } = self.trace.stores[store];
        let (read, amount) = match self.trace.terms.get(value) {
            Term::Binary(Op::Add, a, b) if self.load_from(a, location).is_some() => (a, b),
            Term::Binary(Op::Add, a, b) => (b, a),
            Term::Binary(Op::Sub, a, b) => (a, self.trace.terms.binary(Op::Sub, Terms::ZERO, b)),
            _ => return,
        };
        if let Some(load) =
            self.load_from(read, location).filter(|_| self.section_loads.values().any(|&seen| seen == read))
        {
            // In another region, as under a handler, the store need not follow the load.
            if self.trace.loads[load].at.node == self.context.node {
                self.trace.loads[load].update = Some(store);
            }
            self.trace.stores[store].role = Role::Adds(amount);
        }
    }

    pub(super) fn load_from(&self, value: TermId, location: Location) -> Option<LoadId> {
        let Term::Load(id) = self.trace.terms.get(value) else { return None };
        self.look_alike(self.trace.loads[id].location, location).then_some(id)
    }

    /// Whether two locations are reached the same way, though perhaps at different times.
    pub(super) fn look_alike(&self, a: Location, b: Location) -> bool {
        a.slot == b.slot && self.same_shape(a.object, b.object) && self.same_shape(a.index, b.index)
    }

    pub(super) fn same_shape(&self, a: TermId, b: TermId) -> bool {
        a == b
            || match (self.trace.terms.get(a), self.trace.terms.get(b)) {
                (Term::Load(a), Term::Load(b)) => {
                    self.look_alike(self.trace.loads[a].location, self.trace.loads[b].location)
                        && !self.may_change_between(a, b)
                }
                (Term::Fixed(a), Term::Fixed(b)) => self.look_alike(a, b),
                (Term::Binary(op, a, b), Term::Binary(other, c, d)) => {
                    op == other && self.same_shape(a, c) && self.same_shape(b, d)
                }
                _ => false,
            }
    }

    /// Whether the trace has a store to their location between the two loads.
    fn may_change_between(&self, a: LoadId, b: LoadId) -> bool {
        let (first, last, terms) =
            (&self.trace.loads[a.min(b)], &self.trace.loads[a.max(b)], &self.trace.terms);
        let is_new = |object| matches!(terms.get(object), Term::New(_));
        let since = self.trace.stores.values().rev().take_while(|store| store.at.time > first.at.time);
        since.filter(|store| store.at.time < last.at.time && store.role != Role::Initialises).any(|store| {
            let objects = [store.location.object, first.location.object];
            store.location.slot == first.location.slot
                && (objects[0] == objects[1] || !objects.into_iter().all(is_new))
                && terms.find(Term::Load(a)).is_none_or(|load| terms[load].sort == terms[store.value].sort)
        })
    }

    pub(super) fn record_access(&mut self, location: Location, writes: bool, agent: Agent) {
        let owner =
            self.activation.owner.filter(|owner| self.is_inside(location.object, owner.collection, 8));
        // What a collection tests about its own insides is seldom worth modelling.
        let known = owner.map_or(self.state.known, |owner| owner.entry);
        let key = (location, writes, self.context.node, self.state.known.branches);
        if let Some(&first) = self.recent.get(&key) {
            return self.trace.repeated_accesses.push((first, self.origin()));
        }
        let access = Access {
            location,
            writes,
            agent,
            owner: owner.map(|owner| owner.collection),
            all_branches: self.state.known.branches,
            at: Point { known, ..self.point() },
            atomic: self.context.atomic,
            initialising: self.context.initialising,
            initialised: self.state.initialised,
            locks: self.state.locks.clone(),
            has_locked: self.state.has_locked,
            progress: self.state.progress.clone(),
        };
        self.recent.insert(key, access.at.time);
        self.trace.accesses.push(access);
    }

    /// Whether the object was reached by loads from `owner`.
    fn is_inside(&self, object: TermId, owner: TermId, depth: u32) -> bool {
        let inside = |holder| holder == Terms::NULL || depth > 0 && self.is_inside(holder, owner, depth - 1);
        object == owner
            || match self.trace.terms.get(object) {
                Term::Load(load) => inside(self.trace.loads[load].location.object),
                Term::Fixed(location) => inside(location.object),
                Term::Carried(carried) => inside(self.trace.carried[carried].initial),
                Term::Select(_, a, b) => inside(a) && inside(b),
                _ => false,
            }
    }

    /// Notes that a copy fills the whole of a rail that the library has only just made.
    fn note_covered(&mut self, rail: TermId, count: TermId) {
        let Term::New(id) = self.trace.terms.get(rail) else { return };
        let length = self.trace.fixed.get(&Location::part(rail, Slot::Length)).map(|it| it.0);
        let is_latest = self.trace.allocations.next_key().0 == id.0 + 1;
        let made = &mut self.trace.allocations[id];
        let is_unread = self.trace.loads.values().next_back().is_none_or(|load| load.at.time < made.time);
        made.is_written_first |= length == Some(count)
            && is_latest
            && is_unread
            && made.origin.frame == self.activation.frame
            && made.branches == self.state.known.branches
            && self.base.is_library(self.site);
    }

    /// Copies `count` elements. Each end is a rail and an index. With no source, references become null, and
    /// nothing is known of the numbers.
    pub(super) fn move_elements(
        &mut self,
        slots: &[Ty],
        from: Option<[TermId; 2]>,
        to: Option<[TermId; 2]>,
        count: TermId,
    ) {
        let last = self.trace.terms.binary(Op::Sub, count, Terms::ONE);
        let (known, first_store) = (self.state.known, self.trace.stores.len());
        if let (Some(_), Some([rail, Terms::ZERO])) = (from, to) {
            self.note_covered(rail, count);
        }
        let (node, offset) = self.open_loop(Some((Terms::ZERO, last)), None);
        let iteration = self.state.memory;
        let in_range = self.trace.terms.at_most(offset, last);
        self.take_branch(in_range);
        for (slot, &ty) in (0..).zip(slots) {
            let [from, to] = [from, to].map(|end| {
                let [object, start] = end?;
                Some(Location {
                    object,
                    slot: Slot::Element(slot),
                    index: self.trace.terms.binary(Op::Add, start, offset),
                })
            });
            let value = match from {
                Some(from) => self.read(from, ty),
                None if ty.is_pointer() => Terms::NULL,
                None => self.unknown_of(ty),
            };
            let Some(to) = to else { continue };
            self.record_access(to, true, Agent::Statement);
            if let (Some(store), Term::Load(load)) = (self.store(to, value), self.trace.terms.get(value)) {
                self.trace.stores[store].role = Role::Moves(load);
            }
        }
        let repeat = Repeat { node, known: self.state.known, memory: self.state.memory };
        self.scope(node).repeats.push(repeat);
        self.close(node);
        (self.state.known, self.state.memory) = (known, iteration);
        self.disturb_tokens(first_store);
    }
}
