//! Branches, loops, jumps and exceptions.

use xten_ir::{Label, Local, Operand, Stmt, StmtKind};
use xten_source::Name;

use super::state::{Destination, Exit, State, UNSET};
use super::{Tally, Tracer, sort_of};
use crate::races::term::{Conditions, Op, Sort, Term, TermId, Terms};
use crate::races::trace::*;

/// A cleanup is traced once for each way into it, unless the cleanups around it are traced more often than this.
const MOST_COPIES: usize = 3;

/// The tracer as it was at the start of a region that may be left by an exception.
struct Protected {
    state: State,
    node: NodeId,
    tally: Tally,
    released: usize,
    thrown: TermId,
}

impl<'a> Tracer<'a> {
    pub(super) fn control(&mut self, stmt: &'a Stmt) -> bool {
        let (branches, exits, tally) = (self.state.known.branches, self.activation.exits.len(), self.tally);
        let stores = self.trace.stores.len();
        let goes_on = match stmt.kind {
            StmtKind::If { condition, ref then, ref otherwise } => self.branch(condition, then, otherwise),
            StmtKind::Block { label, ref body } => {
                let end = self.block(body).then(|| self.state.clone());
                let mut states = self.take_exits(exits, Destination::After(label));
                states.extend(end);
                self.resume_from(states)
            }
            StmtKind::Loop { label, ref body } => self.repeat_body(label, body, None),
            StmtKind::For(ref region) => {
                let (first, last) = (self.operand(region.first), self.operand(region.last));
                let is_empty = self.trace.terms.binary(Op::Less, last, first) == Terms::ONE;
                is_empty || self.repeat_body(region.label, &region.body, Some((region.index, first, last)))
            }
            StmtKind::Break(label) => self.jump(Destination::After(label), &[]),
            StmtKind::Continue(label) => self.jump(Destination::NextIteration(label), &[]),
            StmtKind::Return(ref values) => self.jump(Destination::Caller, values),
            StmtKind::Try { ref body, exception, ref handler } => self.catch(body, exception, handler),
            StmtKind::Finally { ref body, ref cleanup } => self.finally(body, cleanup),
            _ => unreachable!("not a statement of control flow"),
        };
        if goes_on && self.activation.exits.len() == exits {
            if matches!(stmt.kind, StmtKind::Loop { .. })
                && self.tally.synchronized_loads != tally.synchronized_loads
            {
                let awaited = self.trace.terms.beyond(self.state.known.branches, branches);
                self.claim_turn(awaited, stores);
            }
            self.settle(branches, tally);
        }
        goes_on
    }

    /// Every path that entered a region has now come out or thrown, so what it branched on is mere fact.
    pub(super) fn settle(&mut self, branches: Conditions, before: Tally) {
        let terms = &mut self.trace.terms;
        let fact = terms.beyond(self.state.known.branches, branches);
        self.state.known.branches = branches;
        if self.tally.synchronized_loads == before.synchronized_loads {
            self.assume(fact);
        } else {
            self.state.known.awaited = terms.and_also(self.state.known.awaited, fact);
        }
    }

    pub(super) fn take_branch(&mut self, condition: TermId) {
        let terms = &mut self.trace.terms;
        self.state.known.branches = terms.and_also(self.state.known.branches, condition);
        self.state.locks.retain_mut(|held| {
            if held.when == condition {
                held.when = Terms::ONE;
            }
            terms.not(held.when) != condition
        });
    }

    fn jump(&mut self, target: Destination, values: &[Operand]) -> bool {
        let values: Vec<_> = values.iter().map(|&value| self.operand(value)).collect();
        let mut state = self.state.clone();
        state.variables.extend(values);
        self.activation.exits.push(Exit { target, state });
        false
    }

    fn branch(&mut self, condition: Operand, then: &'a [Stmt], otherwise: &'a [Stmt]) -> bool {
        let condition = self.operand(condition);
        if let Some(value) = self.trace.terms.as_int(condition) {
            return self.arm(if value != 0 { then } else { otherwise });
        }
        let start = self.state.clone();
        self.take_branch(condition);
        let first = self.arm(then).then(|| self.state.clone());
        self.state = start;
        let opposite = self.trace.terms.not(condition);
        self.take_branch(opposite);
        let second = self.arm(otherwise).then(|| std::mem::take(&mut self.state));
        self.resume_from(first.into_iter().chain(second).collect())
    }

    fn arm(&mut self, block: &'a [Stmt]) -> bool {
        let only_throws = self.block_only_throws(block);
        if only_throws {
            self.note_throw();
        }
        !only_throws && self.block(block)
    }

    fn variables_assigned_in(&self, block: &[Stmt]) -> Vec<(Local, usize)> {
        let mut found = Vec::new();
        for stmt in block {
            stmt.walk(&mut |stmt| {
                for &local in stmt.assigned() {
                    found
                        .extend(self.activation.layout.variables[local].map(|index| (local, index as usize)));
                }
            });
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Starts a loop. Gives its node, and its index if it is counted.
    pub(super) fn open_loop(
        &mut self,
        bounds: Option<(TermId, TermId)>,
        index_name: Option<Name>,
    ) -> (NodeId, TermId) {
        let node = self.open(NodeKind::Loop);
        let entry = self.state.known;
        *self.scope(node) = Scope { bounds, index_name, entry, ..Scope::default() };
        self.state.memory = self.change_memory(Change::Iteration(node), self.state.memory);
        let counter = self.trace.counter(node);
        (node, self.trace.terms.binary(Op::Add, bounds.map_or(Terms::ZERO, |(first, _)| first), counter))
    }

    fn repeat_body(
        &mut self,
        label: Label,
        body: &'a [Stmt],
        counted: Option<(Local, TermId, TermId)>,
    ) -> bool {
        let function = self.base.instance(self.activation.instance).function;
        let locals = &self.activation.function.locals;
        let name = counted.and_then(|(index, ..)| locals[index].name.clone());
        let (node, index) = self.open_loop(counted.map(|(_, first, last)| (first, last)), name);
        let mut variables = self.variables_assigned_in(body);
        variables.retain(|&(local, at)| {
            self.state.variables[at] != UNSET && sort_of(locals[local].ty) != Sort::Ignored
        });
        for &(local, at) in &variables {
            let (info, initial) = (&locals[local], self.state.variables[at]);
            self.state.variables[at] = self.carry(initial, sort_of(info.ty), info.name.clone());
            self.note_carried((function, local), self.state.variables[at], initial);
        }
        self.carry_progress();
        let start = self.state.clone();
        let exits = self.activation.exits.len();
        let in_range = counted.map(|(local, _, last)| {
            self.set(local, index);
            self.trace.terms.at_most(index, last)
        });
        in_range.into_iter().for_each(|condition| self.take_branch(condition));

        let end = self.block(body).then(|| self.state.clone());
        let mut again = self.take_exits(exits, Destination::NextIteration(label));
        again.extend(end);
        let mut lost = Vec::new();
        if self.resume_from(again) {
            self.repeat(node, &start.progress);
            self.scope(node).progress = Some(self.state.progress.clone());
            for &(local, at) in &variables {
                self.hand_on(start.variables[at], self.state.variables[at]);
                self.note_handed_on((function, local), start.variables[at], self.state.variables[at]);
            }
            lost = self.state.holds_lost_since(&start.locks);
            // Later iterations hold more locks, or have waited for more, than the trace says.
            let keeps_lock =
                self.state.locks.iter().any(|held| held.is_lock() && !start.locks.contains(held));
            if keeps_lock || self.state.known.awaited != start.known.awaited {
                self.trace.unmodelled.push(self.now);
            }
        }
        let has_locked = self.state.has_locked;
        let breaks = self.activation.exits.len() > exits;
        self.scope(node).breaks = breaks;
        self.forget_locks(node, &lost);
        self.close(node);

        if let Some(in_range) = in_range {
            self.state = start;
            if breaks {
                let beyond = self.trace.terms.not(in_range);
                self.take_branch(beyond);
            }
            self.jump(Destination::After(label), &[]);
        }
        let every_iteration = self.awaited_in_every_iteration(node);
        for exit in &mut self.activation.exits[exits..] {
            exit.state.known.awaited = self.trace.terms.and_also(exit.state.known.awaited, every_iteration);
            exit.state.locks.retain(|held| !lost.contains(held));
            exit.state.has_locked |= has_locked;
        }
        let states = self.take_exits(exits, Destination::After(label));
        self.resume_from(states)
    }

    fn awaited_in_every_iteration(&mut self, node: NodeId) -> TermId {
        let (scope, terms) = (&self.trace.scopes[&node], &mut self.trace.terms);
        match scope.repeats.first().map(|repeat| terms.beyond(repeat.known.awaited, scope.entry.awaited)) {
            None | Some(Terms::ONE) => Terms::ONE,
            Some(each) => terms.compound(Term::EveryIteration(node, each), Sort::Truth, &[each]),
        }
    }

    fn protect(&mut self) -> Protected {
        let thrown = self.unknown(Sort::Truth, UnknownKind::Thrown);
        let (state, tally, released) = (self.state.clone(), self.tally, self.released.len());
        Protected { state, tally, released, thrown, node: self.open(NodeKind::Plain) }
    }

    /// Goes on from anywhere in the protected region.
    fn unwind(&mut self, protected: Protected, body: &[Stmt]) {
        self.state = protected.state;
        self.take_branch(protected.thrown);
        for (local, at) in self.variables_assigned_in(body) {
            self.state.variables[at] = self.any_value_of(local);
        }
        self.state.memory = self.change_memory(Change::Anything(protected.node), self.state.memory);
        for position in protected.released..self.released.len() {
            self.give_up_all_of(self.released[position]);
        }
        if self.tally.clock_operations != protected.tally.clock_operations {
            self.lose_progress();
        }
        if self.tally.synchronized_loads != protected.tally.synchronized_loads {
            self.lose_waits();
        }
    }

    fn catch(&mut self, body: &'a [Stmt], exception: Local, handler: &'a [Stmt]) -> bool {
        let (is_library, first_throw) = (self.base.is_library(self.site), self.trace.throws.len());
        let protected = self.protect();
        let exits = self.activation.exits.len();
        let (in_try, first_failure) = (self.context.in_try, self.failures.len());
        self.context.in_try |= !is_library;
        let mut completed = self.block(body).then(|| self.state.clone());
        self.context.in_try = in_try;
        if !is_library {
            let (entry, throws) = (protected.state.known.branches, self.failures.split_off(first_failure));
            self.trace.failures.insert(protected.thrown, Failures { entry, throws });
        }
        // What ran in the body ran whether or not the rest of it threw.
        let not_thrown = self.trace.terms.not(protected.thrown);
        for state in
            self.activation.exits[exits..].iter_mut().map(|exit| &mut exit.state).chain(&mut completed)
        {
            state.known.branches = self.trace.terms.and_also(state.known.branches, not_thrown);
        }
        self.close(protected.node);
        for position in first_throw..self.trace.throws.len() {
            let reaches_handler = self.trace.escapes_to(&self.trace.throws[position], protected.node);
            let throw = &mut self.trace.throws[position];
            if reaches_handler && is_library {
                throw.is_relayed = true;
            } else if reaches_handler {
                throw.caught = throw.caught.min(self.now);
            }
        }
        self.unwind(protected, body);
        let caught = self.any_value_of(exception);
        self.set(exception, caught);
        let handled = self.block(handler).then(|| self.state.clone());
        self.resume_from(completed.into_iter().chain(handled).collect())
    }

    fn finally(&mut self, body: &'a [Stmt], cleanup: &'a [Stmt]) -> bool {
        let first_exit = self.activation.exits.len();
        let protected = self.protect();
        let end = self.block(body).then(|| self.state.clone());
        self.close(protected.node);
        let mut leaving = self.activation.exits.split_off(first_exit);
        let (has_twin, copies) = (end.is_some() || !leaving.is_empty(), self.context.copies);
        if copies > MOST_COPIES {
            return self.clean_up_once(protected, (body, cleanup), end, leaving);
        }
        self.context.copies *= 1 + usize::from(end.is_some()) + usize::from(!leaving.is_empty());
        let outcome = end.and_then(|state| {
            self.state = state;
            let released = self.released.len();
            let outcome = self.block(cleanup).then(|| self.state.clone());
            // The other runs of the cleanup start with the locks that this one gave up.
            self.released.truncate(released);
            outcome
        });
        while let Some(target) = leaving.first().map(|exit| exit.target) {
            let states =
                leaving.extract_if(.., |exit| exit.target == target).map(|exit| exit.state).collect();
            let released = self.released.len();
            if self.resume_from(states) {
                // The cleanup's own calls and returns append their values in the same place.
                let returned = self.state.variables.split_off(self.activation.layout.count);
                if self.block(cleanup) {
                    self.state.variables.extend(returned);
                    self.jump(target, &[]);
                }
            }
            self.released.truncate(released);
        }
        self.unwind(protected, body);
        let was_unwinding = self.context.unwinding;
        self.context.unwinding |= has_twin;
        self.block(cleanup);
        (self.context.unwinding, self.context.copies) = (was_unwinding, copies);
        self.resume_from(outcome.into_iter().collect())
    }

    /// Joins all the ways into the cleanup, and parts them again after it.
    fn clean_up_once(
        &mut self,
        protected: Protected,
        (body, cleanup): (&[Stmt], &'a [Stmt]),
        end: Option<State>,
        leaving: Vec<Exit>,
    ) -> bool {
        let not_thrown = self.trace.terms.not(protected.thrown);
        let (mut states, mut ways) = (Vec::new(), Vec::new());
        for (target, mut state) in
            leaving.into_iter().map(|it| (Some(it.target), it.state)).chain(end.map(|it| (None, it)))
        {
            state.known.branches = self.trace.terms.and_also(state.known.branches, not_thrown);
            ways.push((
                target,
                state.known.branches,
                state.variables.split_off(self.activation.layout.count),
            ));
            states.push(state);
        }
        self.unwind(protected, body);
        states.push(self.state.clone());
        self.resume_from(states);
        let joined = self.state.known.branches;
        if !self.block(cleanup) {
            return false;
        }
        let (after, mut outcome) = (self.state.clone(), Vec::new());
        let passed = self.trace.terms.beyond(after.known.branches, joined);
        for (target, branches, returned) in ways {
            self.state = after.clone();
            self.state.known.branches = self.trace.terms.and_also(branches, passed);
            self.state.variables.extend(returned);
            match target {
                Some(target) => _ = self.jump(target, &[]),
                None => outcome.push(self.state.clone()),
            }
        }
        self.resume_from(outcome)
    }
}
