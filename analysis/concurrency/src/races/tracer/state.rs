//! What differs from one path to another, and how paths join.

use xten_ir::{Function, Label, Local, SecondaryMap, Stmt, StmtKind};

use super::Tracer;
use crate::races::term::{Conditions, Op, Sort, Term, TermId, Terms};
use crate::races::trace::*;

/// The value of a local that has not been assigned.
pub const UNSET: TermId = TermId(u32::MAX);

#[derive(Clone)]
pub struct State {
    /// The locals that are assigned more than once. A `return` appends its values.
    pub variables: Vec<TermId>,
    pub known: Known,
    pub memory: MemoryId,
    pub locks: Vec<Held>,
    pub has_locked: bool,
    /// The first reads of statics that every path has been through.
    pub initialised: Conditions,
    /// The end of the latest `atomic` block that every path has been through.
    pub last_atomic: Option<(NodeId, Time)>,
    /// That the latest `tryLock` succeeded, or else saw another's `lock`.
    pub attempt: TermId,
    pub progress: Progress,
}

impl Default for State {
    fn default() -> Self {
        Self {
            variables: Vec::new(),
            known: Known::default(),
            memory: MemoryId::START,
            locks: Vec::new(),
            has_locked: false,
            initialised: Conditions::NONE,
            last_atomic: None,
            attempt: Terms::ONE,
            progress: Progress { clocks: Vec::new(), barriers: Terms::ZERO },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    After(Label),
    NextIteration(Label),
    Caller,
}

pub struct Exit {
    pub target: Destination,
    pub state: State,
}

/// What is worked out once for each function.
#[derive(Default)]
pub struct Layout {
    /// The index in [`State::variables`] of each local that is assigned more than once.
    pub variables: SecondaryMap<Local, Option<u32>>,
    pub count: usize,
    pub has_loop: bool,
    /// Or it ends the process.
    pub always_throws: bool,
}

impl Layout {
    pub fn new(function: &Function) -> Self {
        let mut layout = Self::default();
        let mut assigned = SecondaryMap::<Local, bool>::new();
        function.params.iter().for_each(|&param| assigned[param] = true);
        let mut returns = false;
        for stmt in &function.body {
            stmt.walk(&mut |stmt| {
                layout.has_loop |= matches!(stmt.kind, StmtKind::Loop { .. } | StmtKind::For(_));
                returns |= matches!(stmt.kind, StmtKind::Return(_));
                for &local in stmt.assigned() {
                    if std::mem::replace(&mut assigned[local], true) && layout.variables[local].is_none() {
                        layout.variables[local] = Some(layout.count as u32);
                        layout.count += 1;
                    }
                }
            });
        }
        let never_ends = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Call { callee: xten_ir::Callee::Service { name, .. }, .. } => {
                name == xten_ir::effects::EXIT
            }
            kind => matches!(kind, StmtKind::Throw(_)),
        };
        layout.always_throws = !returns && function.body.last().is_some_and(never_ends);
        layout
    }
}

impl Progress {
    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut TermId> {
        let clocks =
            self.clocks.iter_mut().flat_map(|on| [&mut on.phase, &mut on.registered, &mut on.resumed]);
        std::iter::once(&mut self.barriers).chain(clocks)
    }

    /// The same progress, on the clocks of `other` and in their order.
    pub(super) fn aligned_with(&self, other: &Progress) -> Progress {
        let find = |&Registration { clock, .. }: &Registration| {
            let absent =
                Registration { clock, phase: Terms::ZERO, registered: Terms::ZERO, resumed: Terms::ZERO };
            self.clocks.iter().find(|on| on.clock == clock).copied().unwrap_or(absent)
        };
        Progress { clocks: other.clocks.iter().map(find).collect(), barriers: self.barriers }
    }
}

impl Tracer<'_> {
    pub(super) fn change_memory(&mut self, change: Change, before: MemoryId) -> MemoryId {
        let time = self.tick();
        self.trace.memories.push(Memory { change, before, time, node: self.context.node })
    }

    /// Takes the pending jumps to `target` from position `from` on, in order.
    pub(super) fn take_exits(&mut self, from: usize, target: Destination) -> Vec<State> {
        let taken = self.activation.exits.extract_if(from.., |exit| exit.target == target);
        taken.map(|exit| exit.state).collect()
    }

    /// Joins states that are in the order of the program. Later ones are nearer kin, so they join first.
    pub(super) fn join_all(&mut self, states: Vec<State>) -> Option<State> {
        states.into_iter().rev().reduce(|later, earlier| self.join(earlier, later))
    }

    /// Goes on from the join of the states, if there is any.
    pub(super) fn resume_from(&mut self, states: Vec<State>) -> bool {
        self.join_all(states).map(|state| self.state = state).is_some()
    }

    fn join(&mut self, mut a: State, b: State) -> State {
        let terms = &mut self.trace.terms;
        let (left, right) = (a.known.branches, b.known.branches);
        let tail = terms.common_tail(left, right);
        let parting = (terms.since(left, tail).last(), terms.since(right, tail).last());
        let (only_left, only_right) = (terms.beyond(left, right), terms.beyond(right, left));
        let either = terms.binary(Op::Or, only_left, only_right);
        let waits =
            [terms.beyond(a.known.awaited, b.known.awaited), terms.beyond(b.known.awaited, a.known.awaited)];
        a.known = Known {
            branches: terms.and_also(tail, either),
            facts: terms.common_tail(a.known.facts, b.known.facts),
            awaited: terms.common_tail(a.known.awaited, b.known.awaited),
        };
        let condition = match parting {
            (Some(first), Some(other)) if terms.not(other) == first => first,
            (Some(_), Some(_)) => only_left,
            _ => self.unknown(Sort::Truth, UnknownKind::Lost),
        };
        let terms = &mut self.trace.terms;
        let awaited = terms.select(condition, waits[0], waits[1]);
        a.known.awaited = terms.and_also(a.known.awaited, awaited);
        for (mine, &theirs) in a.variables.iter_mut().zip(&b.variables) {
            if *mine == UNSET {
                *mine = theirs;
            } else if theirs != UNSET {
                *mine = self.trace.terms.select(condition, *mine, theirs);
                self.note_chosen(*mine);
            }
        }
        let terms = &mut self.trace.terms;
        if a.progress != b.progress {
            let mut all = a.progress.clone();
            all.clocks.extend(
                b.progress
                    .clocks
                    .iter()
                    .filter(|on| a.progress.clocks.iter().all(|own| own.clock != on.clock)),
            );
            a.progress = a.progress.aligned_with(&all);
            for (mine, theirs) in a.progress.terms_mut().zip(b.progress.aligned_with(&all).terms_mut()) {
                *mine = terms.select(condition, *mine, *theirs);
            }
        }
        a.locks = join_locks(terms, condition, &a.locks, b.locks);
        a.has_locked |= b.has_locked;
        a.initialised = terms.common_tail(a.initialised, b.initialised);
        a.last_atomic = a.last_atomic.filter(|_| a.last_atomic == b.last_atomic);
        a.attempt = terms.select(condition, a.attempt, b.attempt);
        a.memory = self.join_memory(condition, a.memory, b.memory);
        a
    }

    fn join_memory(&mut self, condition: TermId, then: MemoryId, otherwise: MemoryId) -> MemoryId {
        if then == otherwise {
            return then;
        }
        let (mut before, mut other) = (then, otherwise);
        while before != other {
            let later = if before > other { &mut before } else { &mut other };
            *later = self.trace.memories[*later].before;
        }
        self.change_memory(Change::Join { condition, then, otherwise }, before)
    }

    /// A variable of the current scope whose first value is `initial`.
    pub(super) fn carry(&mut self, initial: TermId, sort: Sort, name: Option<xten_source::Name>) -> TermId {
        self.trace
            .carry(Carried { scope: self.context.node, initial, next: Default::default(), name }, sort)
            .1
    }

    pub(super) fn scope(&mut self, scope: NodeId) -> &mut Scope {
        self.trace.scopes.entry(scope).or_default()
    }

    /// Lets the iterations of the current scope differ in their progress.
    pub(super) fn carry_progress(&mut self) {
        let mut progress = self.state.progress.clone();
        for term in progress.terms_mut() {
            *term = self.carry(*term, Sort::Number, None);
        }
        self.state.progress = progress;
    }

    pub(super) fn hand_on(&mut self, carried: TermId, value: TermId) {
        if let Term::Carried(id) = self.trace.terms.get(carried) {
            self.trace.carried[id].next.push(if value == UNSET { carried } else { value });
        }
    }

    /// Records that an iteration which began in the state `start` leads to another from the current state.
    pub(super) fn repeat(&mut self, scope: NodeId, start: &Progress) {
        let repeat = Repeat { node: self.context.node, known: self.state.known, memory: self.state.memory };
        self.scope(scope).repeats.push(repeat);
        let mut reached = self.state.progress.aligned_with(start);
        for (carried, value) in start.clone().terms_mut().zip(reached.terms_mut()) {
            self.hand_on(*carried, *value);
        }
    }

    /// Takes locks that only the first iteration of a scope is sure to hold away from all that is in it.
    pub(super) fn forget_locks(&mut self, scope: NodeId, lost: &[Held]) {
        if lost.is_empty() {
            return;
        }
        let start = self.trace.nodes[scope].start;
        for access in self.trace.accesses.values_mut().rev().take_while(|access| access.at.time > start) {
            access.locks.retain(|held| !lost.contains(held));
        }
        for store in self.trace.stores.values_mut().rev().take_while(|store| store.at.time > start) {
            if lost.iter().any(|held| held.token.is_some_and(|token| token.slot == store.location.slot)) {
                store.gives_back = None;
            }
        }
    }
}

impl State {
    /// Those of the holds of which there are fewer now.
    pub(super) fn holds_lost_since(&self, before: &[Held]) -> Vec<Held> {
        let count = |holds: &[Held], held: &Held| holds.iter().filter(|other| *other == held).count();
        before.iter().copied().filter(|held| count(&self.locks, held) < count(before, held)).collect()
    }
}

fn join_locks(terms: &mut Terms, condition: TermId, left: &[Held], mut right: Vec<Held>) -> Vec<Held> {
    let mut joined = Vec::new();
    for &held in left {
        let twin = right.iter().position(|other| Held { when: held.when, ..*other } == held);
        let otherwise = twin.map_or(Terms::ZERO, |position| right.remove(position).when);
        joined.push(Held { when: terms.select(condition, held.when, otherwise), ..held });
    }
    joined.extend(
        right.into_iter().map(|held| Held { when: terms.select(condition, Terms::ZERO, held.when), ..held }),
    );
    joined
}
