//! Keeps the trace near-linear where inlining would multiply it.
//!
//! A call is *closed* if it leaves no activity running and waits for none but its own. All the closed calls
//! under one are ordered alike with respect to everything else, up to the next `finish`, `async`, `at` or
//! `atomic`. So when a large function has been inlined there many times, it is traced once more, on
//! arguments that stand for those of any call, and that stands for all its later calls.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Local, SecondaryMap, Stmt, StmtKind};

use super::{Tracer, sort_of};
use crate::base::{Base, Effects, InstanceId};
use crate::races::term::{Sort, TermId};
use crate::races::trace::*;

/// Nothing is shared in a trace with fewer steps than this.
const EXACT_STEPS: u64 = 200_000;

/// How many calls of how many steps make a function shared.
const LARGE_CALLS: u32 = 16;
const LARGE_CALL: u64 = 2_000;

/// The outermost closed call under way.
#[derive(Clone, Copy)]
pub struct Anchor {
    callee: InstanceId,
    node: NodeId,
    time: Time,
    known: Known,
}

#[derive(Default)]
pub struct Sharing {
    /// The instances that can return while an activity of theirs is running.
    spawns_out: SecondaryMap<InstanceId, bool>,
    /// How many large calls there have been under an anchor, and the scope that stands for the rest.
    calls: FxHashMap<(Time, InstanceId), (u32, Option<NodeId>)>,
    /// Those scopes, while their anchors are under way.
    open: Vec<NodeId>,
    /// The callees of the anchors under which sharing has worked. It needs no gap, so no call there is left out.
    bounded: FxHashSet<InstanceId>,
}

impl Sharing {
    pub fn new(base: &Base) -> Self {
        let mut sharing = Self::default();
        for component in
            base.bottom_up().iter().filter(|component| base.effects(component[0]).intersects(Effects::SPAWNS))
        {
            let spawns_out = component
                .iter()
                .any(|&member| sharing.leaves_running(base, member, &base.function(member).body, true));
            component.iter().for_each(|&member| sharing.spawns_out[member] = spawns_out);
        }
        sharing
    }

    pub fn spawns_out(&self, instance: InstanceId) -> bool {
        self.spawns_out[instance]
    }

    fn leaves_running(&self, base: &Base, instance: InstanceId, block: &[Stmt], is_open: bool) -> bool {
        block.iter().any(|stmt| match &stmt.kind {
            StmtKind::Async(region) if is_open || !region.counted => true,
            StmtKind::Call { .. } => {
                is_open && base.callees(instance, stmt).into_iter().any(|callee| self.spawns_out[callee])
            }
            kind => {
                let is_open = is_open && !matches!(kind, StmtKind::Finish(_));
                stmt.blocks().into_iter().any(|inner| self.leaves_running(base, instance, inner, is_open))
            }
        })
    }
}

impl Tracer<'_> {
    /// Traces a call of the user's function, unless an earlier one stands for it.
    pub(super) fn share_or_invoke(
        &mut self,
        instance: InstanceId,
        args: &[TermId],
        results: &[Local],
    ) -> Option<Vec<TermId>> {
        let ordering =
            Effects::CLOCKS | Effects::LOCKS | Effects::LATCHES | Effects::WHEN | Effects::ATOMIC_VARIABLES;
        let call = Some(self.origin());
        if self.sharing.spawns_out[instance] || self.base.effects(instance).intersects(ordering) {
            return self.unless_repeated(instance, results, |this| this.invoke(instance, args, call));
        }
        let (outer, first_open) = (self.context.anchor, self.sharing.open.len());
        let anchor = outer.unwrap_or_else(|| Anchor {
            callee: instance,
            node: self.context.node,
            time: self.tick(),
            known: self.state.known,
        });
        self.context.anchor = Some(anchor);
        let key = (anchor.time, instance);
        let values = match self.sharing.calls.get(&key) {
            Some(&(count, scope))
                if count >= LARGE_CALLS && self.steps > EXACT_STEPS && !self.base.is_recursive(instance) =>
            {
                let scope = scope.unwrap_or_else(|| self.any_call(instance, anchor));
                self.sharing.bounded.insert(anchor.callee);
                self.sharing.calls.insert(key, (count, Some(scope)));
                self.state.memory = self.change_memory(Change::Anything(anchor.node), self.state.memory);
                self.trace.cuts.push((self.now, anchor.node));
                Some(Vec::new())
            }
            _ => {
                let start = self.steps;
                let values =
                    if self.sharing.bounded.contains(&anchor.callee) && !self.base.is_recursive(instance) {
                        self.invoke(instance, args, call)
                    } else {
                        self.unless_repeated(instance, results, |this| this.invoke(instance, args, call))
                    };
                if self.steps - start >= LARGE_CALL {
                    self.sharing.calls.entry(key).or_default().0 += 1;
                }
                values
            }
        };
        self.context.anchor = outer;
        if outer.is_none() {
            for scope in self.sharing.open.split_off(first_open) {
                self.scope(scope).shared_until = self.now;
            }
        }
        values
    }

    fn any_call(&mut self, instance: InstanceId, anchor: Anchor) -> NodeId {
        let (state, node, function) = (self.state.clone(), self.context.node, self.base.function(instance));
        (self.context.node, self.state.known) = (anchor.node, anchor.known);
        let scope = self.open(NodeKind::Recursion { detached: false });
        self.state.memory = self.change_memory(Change::Anything(anchor.node), state.memory);
        let repeat = Repeat { node: scope, known: anchor.known, memory: self.state.memory };
        *self.scope(scope) = Scope { entry: anchor.known, repeats: vec![repeat], ..Scope::default() };
        let mut args = Vec::new();
        for &param in &function.params {
            args.push(match sort_of(function.locals[param].ty) {
                Sort::Reference => self.unknown(
                    Sort::Reference,
                    UnknownKind::Among(self.base.points_to(instance, param.into()).to_vec()),
                ),
                _ => self.unknown_of(function.locals[param].ty),
            });
        }
        let results = self.inline(instance, &args, Some(self.origin()));
        self.scope(scope).results = results.unwrap_or_default();
        self.close(scope);
        self.sharing.open.push(scope);
        (self.state, self.context.node) = (state, node);
        scope
    }
}
