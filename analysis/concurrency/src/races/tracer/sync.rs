//! Activities, and all that synchronizes them.

use xten_ir::{Async, Finish, Operand, Stmt, SyncOp, Ty};

use super::{Tracer, sort_of};
use crate::MemoryModel;
use crate::races::term::{Conditions, Location, Op, Slot, Sort, Term, TermId, Terms};
use crate::races::trace::*;

/// How many clocks an activity's state remembers.
const REMEMBERED_CLOCKS: usize = 6;

impl<'a> Tracer<'a> {
    pub(super) fn spawn(&mut self, region: &'a Async) {
        let clocks: Vec<_> = region.clocks.iter().map(|&clock| self.clock(clock)).collect();
        self.publish_stores();
        let (parent, context) = (self.state.clone(), self.context);
        let node = self.open(NodeKind::Async { counted: region.counted });
        self.trace.spawns.push(self.now);
        self.trace.spawned.push(node);
        self.context.spawned_under = parent.known.branches;
        self.context.atomic = false;
        if !region.counted {
            (self.context.implicit_clock, self.context.collector) = (None, None);
        }
        // The parent's locks can order the child with others: until a `finish`, or by being handed on.
        if self.state.locks.iter().any(Held::is_lock) {
            self.trace.unmodelled.push(self.now);
        }
        self.state.locks.clear();
        let first_store = self.trace.stores.len();

        let terms = &mut self.trace.terms;
        for on in &mut self.state.progress.clocks {
            let is_listed = clocks.iter().fold(Terms::ZERO, |any, &clock| {
                let same = terms.binary(Op::Same, clock, on.clock);
                terms.binary(Op::Or, any, same)
            });
            on.registered = terms.select(is_listed, on.registered, Terms::ZERO);
        }
        self.start_segment();
        let completes = self.block(&region.body);
        self.close(node);
        if region.counted && self.state.known.awaited != parent.known.awaited {
            let waited = self.trace.terms.beyond(self.state.known.awaited, parent.known.awaited);
            let unless_spawned = self.trace.terms.beyond(parent.known.branches, Conditions::NONE);
            let waited = self.trace.terms.select(unless_spawned, waited, Terms::ONE);
            self.waits_of_children.push((node, if completes { waited } else { Terms::IGNORED }));
        }
        if completes && self.trace.nodes[node].in_team {
            let count =
                self.trace.terms.binary(Op::Sub, self.state.progress.barriers, parent.progress.barriers);
            self.trace.members.push(TeamMember { node, known: parent.known, count });
        }
        self.context = context;
        // In a program without races, the parent sees the heap as if the child had run first.
        let memory = if completes {
            self.state.memory
        } else {
            self.change_memory(Change::Anything(node), parent.memory)
        };
        self.state = super::State { memory, ..parent };
        let stores = &self.trace.stores.values().as_slice()[first_store..];
        let is_passed_on = |token: Token| {
            matches!(token.claim, Claim::Awaited(_))
                && stores.iter().any(|store| store.location.slot == token.slot)
        };
        self.state.locks.retain(|held| !held.token.is_some_and(is_passed_on));
        self.disturb_tokens(first_store);
        self.start_segment();
    }

    pub(super) fn finish(&mut self, region: &'a Finish) -> bool {
        let (outer, exits) = (self.context, self.activation.exits.len());
        let clock = region.clock.map(|clock| self.clock(clock));
        if let Some(clock) = clock {
            self.context.implicit_clock = Some(clock);
            self.register(clock);
        }
        if let Some(collector) = region.collector {
            self.context.collector = Some((self.operand(collector), outer.place));
        }
        let (children, tally, mut at_start) =
            (self.waits_of_children.len(), self.tally, self.state.progress.clone());
        let node = self.open(NodeKind::Finish);
        let goes_on = self.block(&region.body);
        self.close(node);
        self.context = outer;
        let leaving = self.activation.exits[exits..].iter_mut().map(|exit| &mut exit.state);
        for state in leaving.chain([&mut self.state]) {
            state.progress.clocks.retain(|on| Some(on.clock) != clock);
        }
        // A path that throws may have resumed or dropped a clock that the others still hold.
        let may_differ =
            self.tally.throws != tally.throws && self.tally.clock_operations != tally.clock_operations;
        if goes_on && self.activation.exits.len() == exits && !may_differ {
            self.trace.nodes[node].progress = Some(Box::new(self.state.progress.clone()));
        } else if self.tally.clock_operations == tally.clock_operations {
            at_start.clocks.retain(|on| Some(on.clock) != clock);
            self.trace.nodes[node].progress = Some(Box::new(at_start));
        } else if at_start.clocks.iter().any(|on| Some(on.clock) != clock) || self.team.is_some() {
            self.trace.unmodelled.push(self.now);
        }
        self.join_children(node, children, exits);
        self.start_segment();
        // The phases that the children have passed order what follows, too.
        if self.tally.clock_operations != tally.clock_operations && !self.state.progress.clocks.is_empty() {
            let after = self.tick();
            self.trace.unmodelled.push(after);
        }
        goes_on
    }

    /// After a `finish`, its activity has waited for all that its children have.
    fn join_children(&mut self, finish: NodeId, first_child: usize, first_exit: usize) {
        for (child, waited) in self.waits_of_children.split_off(first_child) {
            let nodes = &self.trace.nodes;
            let is_known = waited != Terms::IGNORED
                && nodes[child].scope == nodes[finish].scope
                && self.trace.ancestors(child, finish).all(|node| nodes[node].kind != NodeKind::Plain);
            let waited = if is_known { waited } else { self.unknown(Sort::Truth, UnknownKind::Lost) };
            let leaving = self.activation.exits[first_exit..].iter_mut().map(|exit| &mut exit.state);
            for state in leaving.chain([&mut self.state]) {
                state.known.awaited = self.trace.terms.and_also(state.known.awaited, waited);
            }
        }
    }

    pub(super) fn atomically(
        &mut self,
        test: &'a [Stmt],
        condition: Option<Operand>,
        body: &'a [Stmt],
    ) -> bool {
        let outer = self.context.atomic;
        if !outer {
            self.acquire();
            self.context.atomic = true;
            self.order_by_attempt();
        }
        let mut goes_on = self.block(test);
        let awaited = condition.filter(|_| goes_on).map_or(Terms::ONE, |condition| self.operand(condition));
        self.state.known.awaited = self.trace.terms.and_also(self.state.known.awaited, awaited);
        let stores = self.trace.stores.len();
        goes_on = goes_on && self.block(body);
        if goes_on {
            self.claim_turn(awaited, stores);
        }
        self.context.atomic = outer;
        if !outer {
            self.release_stores();
            self.state.last_atomic = Some((self.context.node, self.now));
        }
        goes_on
    }

    /// A failed `tryLock` orders nothing, but it shows that an `atomic` block which the holder ran before
    /// its `lock` is earlier than this one. Only the standard model orders blocks for that alone.
    fn order_by_attempt(&mut self) {
        let attempt = std::mem::replace(&mut self.state.attempt, Terms::ONE);
        if self.model == MemoryModel::Standard {
            self.assume(attempt);
        }
    }

    /// Accesses from here on are ordered differently from those before.
    pub(super) fn start_segment(&mut self) {
        let now = self.tick();
        self.trace.releases.push(now);
        if !self.recent.is_empty() {
            self.recent = Default::default();
        }
        self.section_loads.clear();
    }

    pub(super) fn acquire(&mut self) {
        self.start_segment();
        let now = self.tick();
        self.trace.acquisitions.push(now);
    }

    fn release_stores(&mut self) {
        self.start_segment();
        self.publish_stores();
    }

    /// Any release can make the stores of a critical section visible, and not only its end.
    pub(super) fn publish_stores(&mut self) {
        let now = self.tick();
        for id in self.unreleased.drain(..) {
            let store = &mut self.trace.stores[id];
            if store.at.node == self.context.node {
                store.released = now;
            }
        }
    }

    pub(super) fn synchronize(
        &mut self,
        stmt: &Stmt,
        op: SyncOp,
        args: &[Operand],
        result: Option<Ty>,
    ) -> Option<TermId> {
        let sort = result.map_or(Sort::Ignored, sort_of);
        let values: Vec<_> = args.iter().map(|&arg| self.operand(arg)).collect();
        let object = values.first().copied().unwrap_or(Terms::NULL);
        if op.semantics().releases {
            self.publish_stores();
        }
        match op {
            SyncOp::GuardEnter => {
                self.acquire();
                self.state.locks.push(Held { is_guard: true, ..self.held(object, Terms::ONE, None) });
            }
            SyncOp::GuardExit => {
                self.acquire();
                self.released.push(object);
                self.give_up(object);
            }
            SyncOp::Lock => {
                self.mark_taken(object);
                self.hold(self.held(object, Terms::ONE, None));
            }
            SyncOp::TryLock => {
                let when = self.unknown(Sort::Truth, UnknownKind::Lost);
                let taken = self.load(Location::part(object, Slot::Taken), Sort::Truth, true);
                self.state.attempt = self.trace.terms.binary(Op::Or, when, taken);
                self.mark_taken(object);
                self.hold(self.held(object, when, None));
                return Some(when);
            }
            SyncOp::Unlock => {
                self.release_stores();
                self.released.push(object);
                if !self.give_up(object) {
                    self.trace.unmodelled.push(self.now);
                }
            }
            SyncOp::MonitorAwait => {
                self.release_stores();
                self.acquire();
                self.trace.unmodelled.push(self.now);
            }
            SyncOp::LatchOpen => {
                self.acquire();
                self.store(Location::part(object, Slot::Latch), Terms::ONE);
            }
            SyncOp::LatchAwait | SyncOp::LatchIsOpen => {
                self.acquire();
                let is_open = self.load(Location::part(object, Slot::Latch), Sort::Truth, true);
                self.start_segment();
                if op == SyncOp::LatchIsOpen {
                    return Some(is_open);
                }
                self.assume(is_open);
            }
            SyncOp::AtomicGet
            | SyncOp::AtomicSet
            | SyncOp::AtomicSwap
            | SyncOp::AtomicAdd
            | SyncOp::AtomicCompareAndSet => {
                let ty = result.filter(|_| op != SyncOp::AtomicCompareAndSet);
                if let Some((&stored, &value)) =
                    args.last().zip(values.last()).filter(|_| op != SyncOp::AtomicGet)
                {
                    self.note_stored(stmt, value, self.activation.function.type_of(stored));
                }
                let value = self.atomic_variable(op, args[0], &values);
                value.zip(ty).into_iter().for_each(|(old, ty)| self.note_loaded(stmt, old, ty));
                return value;
            }
            SyncOp::ClockMake => self.register(object),
            SyncOp::ClockResume | SyncOp::ClockAdvance | SyncOp::ClockDrop => {
                let clock = self.clock(args[0]);
                self.use_clocks(op, Some(clock));
            }
            SyncOp::ClockResumeAll => self.use_clocks(SyncOp::ClockResume, None),
            SyncOp::ClockAdvanceAll => self.use_clocks(SyncOp::ClockAdvance, None),
            SyncOp::ClockPhase | SyncOp::ClockRegistered => {
                let clock = self.clock(args[0]);
                let exact = self.state.progress.clocks.iter().find(|on| on.clock == clock).copied();
                if let Some(on) = exact.filter(|_| op == SyncOp::ClockPhase) {
                    return Some(self.trace.terms.binary(Op::Add, on.phase, Terms::ONE));
                }
            }
            SyncOp::LatchAwaitFor => {
                self.acquire();
                self.trace.unmodelled.push(self.now);
            }
            SyncOp::HoldCount | SyncOp::MonitorNotify => {}
        }
        result.map(|_| self.unknown(sort, UnknownKind::Lost))
    }

    fn mark_taken(&mut self, lock: TermId) {
        let last_atomic = self.state.last_atomic.filter(|&(node, _)| node == self.context.node);
        if let Some(store) = self.store(Location::part(lock, Slot::Taken), Terms::ONE) {
            self.trace.stores[store].released = last_atomic.map_or(0, |(_, end)| end);
        }
    }

    pub(super) fn held(&self, lock: TermId, when: TermId, token: Option<Token>) -> Held {
        Held { lock, when, place: self.context.place, token, is_guard: false }
    }

    fn hold(&mut self, held: Held) {
        self.acquire();
        self.state.has_locked = true;
        self.state.locks.push(held);
    }

    /// Drops the lock that was reached the same way, if there is one, or else all that may be this one.
    pub(super) fn give_up(&mut self, lock: TermId) -> bool {
        let is_same =
            |held: &Held| held.token.is_none() && self.same_shape(held.lock, lock) && self.is_held_here(held);
        let alike: Vec<usize> =
            (0..self.state.locks.len()).filter(|&at| is_same(&self.state.locks[at])).collect();
        // Without a sure hold to take away, no other is left on its own condition.
        let sure = alike.iter().rfind(|&&at| self.state.locks[at].when == Terms::ONE);
        let same = sure.or(alike.first().filter(|_| alike.len() == 1)).copied();
        match same {
            Some(position) => drop(self.state.locks.remove(position)),
            None => {
                let terms = &mut self.trace.terms;
                self.state.locks.retain(|held| {
                    held.token.is_some() || terms.binary(Op::Same, held.lock, lock) == Terms::ZERO
                });
            }
        }
        same.is_some()
    }

    /// Whether its term means the same object here as where it was taken. A static's does not at another place.
    fn is_held_here(&self, held: &Held) -> bool {
        let mut holder = held.lock;
        while let Term::Fixed(location) = self.trace.terms.get(holder) {
            holder = location.object;
        }
        held.place == self.context.place
            || matches!(self.trace.terms.get(holder), Term::New(id) if !self.trace.allocations[id].in_static)
    }

    /// Drops what an exception may have come after the release of: the lock, or any token in the object.
    pub(super) fn give_up_all_of(&mut self, object: TermId) {
        let mut locks = std::mem::take(&mut self.state.locks);
        let count = locks.len();
        locks.retain(|held| held.token.is_none() || !self.same_shape(held.lock, object));
        let had_tokens = locks.len() < count;
        self.state.locks = locks;
        if !had_tokens {
            self.give_up(object);
        }
    }

    fn atomic_variable(&mut self, op: SyncOp, variable: Operand, values: &[TermId]) -> Option<TermId> {
        let program = self.base.program;
        let Ty::Ref(class) = self.activation.function.type_of(variable) else { return None };
        let &field = program.classes[class].fields.first()?;
        let (location, sort) =
            (Location::part(values[0], Slot::Field(field)), sort_of(program.fields[field].ty));
        self.acquire();
        let old = if op == SyncOp::AtomicSet { Terms::IGNORED } else { self.load(location, sort, true) };
        let (known, memory) = (self.state.known, self.state.memory);
        let mut result = old;
        if op == SyncOp::AtomicCompareAndSet {
            result = match sort {
                Sort::Ignored => self.unknown(Sort::Truth, UnknownKind::Lost),
                Sort::Reference => self.trace.terms.binary(Op::Same, old, values[1]),
                _ => self.trace.terms.binary(Op::Equal, old, values[1]),
            };
            self.state.known.branches = self.trace.terms.and_also(known.branches, result);
            // What the activity read before is what it replaces, if it succeeds.
            self.section_loads.insert((location, MemoryId::START), values[1]);
        }
        let new = match op {
            SyncOp::AtomicGet => Terms::IGNORED,
            SyncOp::AtomicAdd => self.trace.terms.binary(Op::Add, old, values[1]),
            _ => values[values.len() - 1],
        };
        if let Some(store) = self.store(location, new) {
            self.note_update(store);
            self.state.known = known;
            if op == SyncOp::AtomicCompareAndSet {
                let join = Change::Join { condition: result, then: self.state.memory, otherwise: memory };
                self.state.memory = self.change_memory(join, memory);
            }
            self.exchange_token(
                store,
                old,
                if op == SyncOp::AtomicCompareAndSet { result } else { Terms::ONE },
            );
            self.disturb_tokens(store.0 as usize);
        }
        self.state.known = known;
        self.start_segment();
        Some(result)
    }

    /// Follows a variable that is used as a lock: an atomic step changes it to a constant from something
    /// else, and a later store gives it back. The other stores are checked once they are all known.
    fn exchange_token(&mut self, store: StoreId, old: TermId, happens: TermId) {
        let Store { location, value, .. } = self.trace.stores[store];
        let place_of = |held: &Held| {
            held.token.map(|token| Location { object: held.lock, slot: token.slot, index: token.index })
        };
        let held = self
            .state
            .locks
            .iter()
            .rposition(|held| place_of(held).is_some_and(|at| self.look_alike(at, location)));
        let held = held.map(|position| self.state.locks.remove(position));
        // An activity can have waited for its turn more than once.
        let mut locks = std::mem::take(&mut self.state.locks);
        locks.retain(|held| !place_of(held).is_some_and(|at| self.look_alike(at, location)));
        self.state.locks = locks;
        if let Some(held) = held {
            self.trace.stores[store].gives_back = held
                .token
                .filter(|_| held.when == Terms::ONE && self.is_held_here(&held))
                .map(|token| token.claim);
            self.released.push(held.lock);
        }
        let had_taken = matches!(
            held,
            Some(Held { token: Some(Token { claim: Claim::Took(_) | Claim::Permit, .. }), .. })
        );
        if !had_taken && self.takes_permit(store, old) {
            self.trace.stores[store].gives_back = Some(Claim::Permit);
            let token = Some(Token { slot: location.slot, index: location.index, claim: Claim::Permit });
            self.state.locks.push(self.held(location.object, Terms::ONE, token));
        } else if !had_taken && old != Terms::IGNORED && self.trace.terms.as_int(value).is_some() {
            let terms = &mut self.trace.terms;
            let was_taken = terms.binary(Op::Equal, old, value);
            let was_free = terms.not(was_taken);
            let Known { branches, awaited, .. } = self.state.known;
            let latest = |list| terms.since(list, Conditions::NONE).take(2);
            let shows_free = |fact| match terms.get(fact) {
                Term::Binary(Op::Equal, read, seen) => {
                    read == old && seen != value && terms.as_int(seen).is_some()
                }
                _ => fact == was_free,
            };
            let is_free = latest(branches).chain(latest(awaited)).chain([happens]).any(shows_free);
            let when = if is_free { happens } else { terms.binary(Op::And, happens, was_free) };
            let token = Some(Token { slot: location.slot, index: location.index, claim: Claim::Took(value) });
            self.state.locks.push(self.held(location.object, when, token));
        }
    }

    /// Drops each token that one of the stores from that number on may have given back unnoticed, as through
    /// another reference. Those that run in parallel with its holder are checked later.
    pub(super) fn disturb_tokens(&mut self, first_store: usize) {
        let (stores, terms) = (&self.trace.stores.values().as_slice()[first_store..], &mut self.trace.terms);
        let is_disturbed = |held: &mut Held| {
            let Some(Token { slot, index, claim }) = held.token.filter(|_| !held.is_ownership()) else {
                return false;
            };
            stores.iter().filter(|store| store.location.slot == slot && store.gives_back.is_none()).any(
                |store| {
                    !matches!(claim, Claim::Took(value) | Claim::Awaited(value) if value == store.value)
                        && terms.binary(Op::Same, store.location.object, held.lock) != Terms::ZERO
                        && terms.binary(Op::Equal, store.location.index, index) != Terms::ZERO
                },
            )
        };
        self.released.extend(self.state.locks.extract_if(.., is_disturbed).map(|held| held.lock));
    }

    /// Whether the store is the `n--` of `when (n > 0) n--`.
    fn takes_permit(&self, store: StoreId, old: TermId) -> bool {
        let terms = &self.trace.terms;
        let awaited = terms.since(self.state.known.awaited, Conditions::NONE).next();
        matches!(self.trace.stores[store].role, Role::Adds(amount) if terms.as_int(amount) == Some(-1))
            && awaited.is_some_and(|awaited| terms.get(awaited) == Term::Binary(Op::Less, Terms::ZERO, old))
    }

    /// Follows a variable that says whose turn it is, if the activity has just waited for a value of it
    /// and none of the stores from that number on has changed it.
    pub(super) fn claim_turn(&mut self, awaited: TermId, stores: usize) {
        let terms = &self.trace.terms;
        let candidates = match terms.get(awaited) {
            Term::Binary(Op::Equal, a, b) => [(a, b), (b, a)],
            Term::Not(flag) => [(flag, Terms::ZERO); 2],
            _ => [(awaited, Terms::ONE); 2],
        };
        for (read, value) in candidates {
            let Term::Load(load) = terms.get(read) else { continue };
            let Load { location, synchronized, .. } = self.trace.loads[load];
            let is_changed = self.trace.stores.values().as_slice()[stores..]
                .iter()
                .any(|store| store.location.slot == location.slot);
            if synchronized && !is_changed && location.slot != Slot::Latch {
                let token =
                    Some(Token { slot: location.slot, index: location.index, claim: Claim::Awaited(value) });
                return self.state.locks.push(self.held(location.object, Terms::ONE, token));
            }
        }
    }

    /// Lets a store in an `atomic` block take or give back a token.
    pub(super) fn note_token(&mut self, store: StoreId) {
        if self.context.atomic {
            let location = self.trace.stores[store].location;
            let old = self.section_loads.iter().find(|((read, _), _)| *read == location).map(|(_, &old)| old);
            self.exchange_token(store, old.unwrap_or(Terms::IGNORED), Terms::ONE);
        }
    }

    /// The clock that an operand names, whichever copy of it that is.
    fn clock(&mut self, operand: Operand) -> TermId {
        let mut clock = self.operand(operand);
        while let Term::Copy(original, _) = self.trace.terms.get(clock) {
            clock = original;
        }
        clock
    }

    fn register(&mut self, clock: TermId) {
        let clocks = &mut self.state.progress.clocks;
        // A clock that is made in a loop and outlives its iteration drops out of the state.
        self.knows_every_clock &= self.context.implicit_clock == Some(clock)
            || self.trace.nodes[self.context.node].scope == NodeId::ROOT;
        clocks.retain(|on| on.clock != clock);
        if clocks.len() >= REMEMBERED_CLOCKS {
            self.knows_every_clock = false;
            clocks.remove(clocks.iter().position(|on| on.registered == Terms::ZERO).unwrap_or(0));
        }
        clocks.push(Registration { clock, phase: Terms::ZERO, registered: Terms::ONE, resumed: Terms::ZERO });
    }

    /// Resumes, advances or drops one clock, or all of them.
    fn use_clocks(&mut self, op: SyncOp, only: Option<TermId>) {
        self.acquire();
        self.tally.clock_operations += 1;
        let is_known = |clock| self.state.progress.clocks.iter().any(|on| on.clock == clock);
        let is_unknown = !only.is_none_or(is_known);
        if !self.knows_every_clock || is_unknown {
            self.trace.unmodelled.push(self.now);
        }
        // It may be the copy of any clock.
        if is_unknown && self.last_copy > 0 {
            return self.lose_progress();
        }
        let terms = &mut self.trace.terms;
        for on in &mut self.state.progress.clocks {
            let affected = only.map_or(Terms::ONE, |clock| terms.binary(Op::Same, clock, on.clock));
            let (changed, value) = match op {
                SyncOp::ClockDrop => (&mut on.registered, Terms::ZERO),
                SyncOp::ClockResume => (&mut on.resumed, Terms::ONE),
                _ => {
                    let next = terms.binary(Op::Add, on.phase, on.registered);
                    on.phase = terms.select(affected, next, on.phase);
                    (&mut on.resumed, Terms::ZERO)
                }
            };
            *changed = terms.select(affected, value, *changed);
        }
    }

    /// The activity may have advanced, resumed or dropped its clocks any number of times.
    pub(super) fn lose_progress(&mut self) {
        let mut progress = self.state.progress.clone();
        for on in &mut progress.clocks {
            on.registered = self.unknown(Sort::Truth, UnknownKind::Lost);
        }
        for count in progress.clocks.iter_mut().map(|on| &mut on.phase).chain([&mut progress.barriers]) {
            let later = self.unknown(Sort::Number, UnknownKind::Lost);
            let grew = self.trace.terms.binary(Op::Less, *count, later);
            *count = self.trace.terms.select(grew, later, *count);
        }
        self.state.progress = progress;
    }
}
