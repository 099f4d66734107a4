//! Recursion, as a scope whose turns are activations.
//!
//! Two accesses under a recursive call have a lowest activation in common. One scope stands for that
//! activation. At each recursive call in it, a second scope stands for every activation from that call
//! downwards, and its own recursive calls are cut short. The parameters that change are carried from
//! iteration to iteration like the variables of a loop, and their invariants are found the same way.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use xten_ir::{ClassId, ClassKind, FuncId, Model};

use super::{Tracer, sort_of};
use crate::base::{Effects, InstanceId};
use crate::races::term::{Sort, Term, TermId};
use crate::races::trace::*;

/// A function and the closures that it is given. A parallel loop in the body of another is no recursion.
type CallKey = (FuncId, SmallVec<[ClassId; 2]>);

/// The functions known to recurse, and which of their inputs vary: the parameters, and then the place.
#[derive(Default)]
pub struct Recursions {
    varying: FxHashMap<CallKey, Vec<bool>>,
    changed: bool,
}

impl Recursions {
    /// Whether the last trace was made on too little knowledge.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    fn compare(&mut self, key: &CallKey, outer: &[TermId], inner: &[TermId]) {
        self.changed |= !self.varying.contains_key(key);
        let varying = self.varying.entry(key.clone()).or_insert_with(|| vec![false; outer.len()]);
        for (varies, _) in varying.iter_mut().zip(outer.iter().zip(inner)).filter(|(_, (a, b))| a != b) {
            self.changed |= !std::mem::replace(varies, true);
        }
    }
}

pub struct ActiveCall {
    key: CallKey,
    inputs: Vec<TermId>,
    scope: Option<ActiveScope>,
}

#[derive(Clone)]
struct ActiveScope {
    node: NodeId,
    /// It stands for all the activations below it too.
    is_closed: bool,
    progress: Progress,
    locks: Vec<Held>,
    lost_locks: Vec<Held>,
}

impl Tracer<'_> {
    /// Traces a call. `None` if it does not return.
    pub(super) fn invoke(
        &mut self,
        instance: InstanceId,
        args: &[TermId],
        call: Option<Origin>,
    ) -> Option<Vec<TermId>> {
        if !self.base.is_recursive(instance) {
            return self.inline(instance, args, call);
        }
        let classes = args.iter().filter_map(|&arg| self.exact_class(arg));
        let closures = classes.filter(|&class| self.base.program.classes[class].kind == ClassKind::Closure);
        let key = (self.base.instance(instance).function, closures.collect());
        let inputs: Vec<_> = args.iter().copied().chain([self.context.place]).collect();
        let Some(outer) = self.active_call(&key) else {
            if self.learnt.recursions.varying.contains_key(&key) {
                let is_sequential = !self.base.effects(instance).intersects(Effects::SPAWNS);
                return self.activations(key, instance, inputs, call, is_sequential);
            }
            self.calls.push(ActiveCall { key, inputs, scope: None });
            let values = self.inline(instance, args, call);
            self.calls.pop();
            return values;
        };
        self.learnt.recursions.compare(&key, &self.calls[outer].inputs, &inputs);
        let Some(scope) = self.calls[outer].scope.clone() else { return Some(Vec::new()) };
        self.note_recursive_call(outer, &scope, &inputs);
        if scope.is_closed {
            Some(self.cut(instance, scope.node))
        } else {
            self.activations(key, instance, inputs, call, true)
        }
    }

    /// The call under way that this one repeats. A closed scope starts afresh with the plain calls.
    fn active_call(&self, key: &CallKey) -> Option<usize> {
        let mut closed = false;
        self.calls.iter().rposition(|call| {
            let repeats = call.key == *key && (call.scope.is_some() || !closed);
            closed |= call.scope.as_ref().is_some_and(|scope| scope.is_closed);
            repeats
        })
    }

    fn note_recursive_call(&mut self, outer: usize, scope: &ActiveScope, inputs: &[TermId]) {
        self.repeat(scope.node, &scope.progress);
        for (index, &value) in inputs.iter().enumerate() {
            let carried = self.calls[outer].inputs[index];
            if self.is_carried_by(carried, scope.node)
                && !self.calls[outer].inputs[..index].contains(&carried)
            {
                self.hand_on(carried, value);
                let function = self.calls[outer].key.0;
                if let Some(&param) = self.base.program.functions[function].params.get(index) {
                    self.note_handed_on((function, param), carried, value);
                }
            }
        }
        if self.trace.detacher(self.context.node, scope.node).is_some() {
            self.trace.nodes[scope.node].kind = NodeKind::Recursion { detached: true };
        }
        if let Some(active) = &mut self.calls[outer].scope {
            active.lost_locks.extend(self.state.holds_lost_since(&scope.locks));
        }
    }

    fn is_carried_by(&self, value: TermId, scope: NodeId) -> bool {
        matches!(self.trace.terms.get(value), Term::Carried(id) if self.trace.carried[id].scope == scope)
    }

    fn activations(
        &mut self,
        key: CallKey,
        instance: InstanceId,
        mut inputs: Vec<TermId>,
        call: Option<Origin>,
        is_closed: bool,
    ) -> Option<Vec<TermId>> {
        let function = self.base.function(instance);
        let (before, place, tally) = (self.state.clone(), self.context.place, self.tally);
        let node = self.open(NodeKind::Recursion { detached: false });
        self.scope(node).entry = before.known;
        self.state.memory = self.change_memory(Change::Anything(node), before.memory);
        for (index, varies) in self.learnt.recursions.varying[&key].clone().into_iter().enumerate() {
            let param = function.params.get(index).map(|&param| &function.locals[param]);
            if varies {
                let sort = param.map_or(Sort::Number, |param| sort_of(param.ty));
                let initial = inputs[index];
                inputs[index] = self.carry(initial, sort, param.and_then(|param| param.name.clone()));
                if let Some(&param) = function.params.get(index) {
                    self.note_carried((key.0, param), inputs[index], initial);
                }
            }
        }
        self.carry_progress();
        let (progress, locks) = (self.state.progress.clone(), before.locks.clone());
        let args = inputs[..inputs.len() - 1].to_vec();
        self.context.place = inputs[args.len()];
        self.calls.push(ActiveCall {
            key,
            inputs,
            scope: Some(ActiveScope { node, is_closed, progress, locks, lost_locks: Vec::new() }),
        });
        let values = self.inline(instance, &args, call);
        if let Some(scope) = self.calls.pop().and_then(|call| call.scope) {
            self.forget_locks(node, &scope.lost_locks);
        }
        if values.is_some() {
            self.forget_released(node, &before.locks);
        }
        self.close(node);
        self.context.place = place;
        self.scope(node).results = values.clone().unwrap_or_default();
        // What the caller knew says more about the first activation than its general form does.
        self.state.known = before.known;
        if self.tally.synchronized_loads != tally.synchronized_loads {
            self.lose_waits();
        }
        self.state.memory = self.change_memory(Change::Anything(node), self.state.memory);
        values
    }

    /// If an activation can return without one of its caller's locks, none is sure to hold that lock.
    fn forget_released(&mut self, scope: NodeId, at_entry: &[Held]) {
        let released = self.state.holds_lost_since(at_entry);
        if released.is_empty() {
            return;
        }
        let is_kept = |held: &Held| released.iter().all(|&other| Held { when: held.when, ..other } != *held);
        let start = self.trace.nodes[scope].start;
        for access in self.trace.accesses.values_mut().rev().take_while(|access| access.at.time > start) {
            access.locks.retain(is_kept);
        }
        for store in self.trace.stores.values_mut().rev().take_while(|store| store.at.time > start) {
            store.gives_back = None;
        }
        self.state.locks.retain(is_kept);
        self.trace.unmodelled.push(self.now);
    }

    /// A call whose activations the enclosing scope already stands for.
    fn cut(&mut self, instance: InstanceId, scope: NodeId) -> Vec<TermId> {
        self.state.memory = self.change_memory(Change::Anything(scope), self.state.memory);
        self.trace.cuts.push((self.now, scope));
        let effects = self.base.effects(instance);
        if effects.intersects(Effects::CONCURRENCY) {
            self.start_segment();
        }
        // It may return with a lock.
        if effects.intersects(Effects::LOCKS) {
            self.trace.unmodelled.push(self.now);
        }
        if effects.intersects(Effects::WAITS | Effects::ATOMIC_VARIABLES) {
            self.lose_waits();
        }
        // The first collective can come later in the trace than this call.
        let has_team = || {
            self.base
                .program
                .functions
                .values()
                .any(|it| matches!(it.model, Some(Model::Meeting | Model::CountedBarrier)))
        };
        if effects.intersects(Effects::CLOCKS)
            || self.team.is_some()
            || (effects.intersects(Effects::CONCURRENCY) && has_team())
        {
            self.tally.clock_operations += 1;
            self.lose_progress();
        }
        let results = self.base.function(instance).results.iter().enumerate();
        let unknown = |(index, &ty)| match sort_of(ty) {
            Sort::Reference => self.unknown(Sort::Reference, UnknownKind::Returned(scope, index)),
            _ => self.unknown_of(ty),
        };
        results.map(unknown).collect()
    }
}
