//! Limits each barrier to the [groups](crate::groups) that it can matter to, and removes it if there are none.
//!
//! - An invalidation serves the shared groups that can be loaded before the next one, or before the end of
//!   the activity. What it leaves out stays pending on the core, for the next.
//! - A writeback serves the shared groups that the activity can have stored to since its last one. Other
//!   activities of the core answer for their own stores.
//!
//! Both look through calls, and at what a function's callers do around it.
//!
//! The mirror of the first rule, "no load since the last invalidation", is unsound: another activity
//! may have filled the core's cache meanwhile.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Barrier, Block, Callee, FuncId, Program, Scope, SecondaryMap, SelectorId, StmtKind};

use crate::effects::{Effect, Effects};
use crate::flow::{self, ENTRY, EXIT, Node, NodeId};
use crate::insert::callbacks;
use crate::{Kind, groups};

pub fn limit_scopes(program: &mut Program) {
    let reached = groups::assign(program);
    let effects = Effects::new(program);
    let mut targets = FxHashMap::<SelectorId, Vec<FuncId>>::default();
    for (&selector, &target) in program.classes.values().flat_map(|class| &class.methods) {
        targets.entry(selector).or_default().push(target);
    }
    // What a function's callers may have stored before it, and may load after it. The runtime's are not known.
    let mut contexts = SecondaryMap::<FuncId, Effect>::new();
    let (callbacks, anything) =
        (callbacks(program), Effect { loads: effects.shared.0, stores: effects.shared.0 });
    let initialisers = program.statics.values().map(|field| field.initialiser);
    for id in program.functions.keys().filter(|&id| callbacks.contains(id)).chain(initialisers) {
        contexts[id] = anything;
    }

    let mut graphs: FxHashMap<FuncId, Vec<Node>> =
        (reached.iter().filter(|&&id| effects.reaches_barrier(id)))
            .map(|&id| (id, flow::graph(&program.functions[id].body, &effects)))
            .collect();
    let mut scopes = FxHashMap::default();
    // Callers tend to come first.
    let mut pending: VecDeque<FuncId> = reached.into_iter().filter(|id| graphs.contains_key(id)).collect();
    let mut is_pending: FxHashSet<FuncId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop_front() {
        is_pending.remove(&id);
        let Some(nodes) = graphs.get_mut(&id) else { continue };
        (nodes[ENTRY].effect.stores, nodes[EXIT].effect.loads) = (contexts[id].stores, contexts[id].loads);
        let surroundings = surroundings(nodes);
        for (node, &around) in nodes.iter().zip(&surroundings) {
            let callees = match &node.callee {
                Some(Callee::Direct(callee)) => std::slice::from_ref(callee),
                Some(Callee::Virtual(selector)) => targets.get(selector).map_or(&[][..], Vec::as_slice),
                _ => &[],
            };
            for &callee in callees {
                let context = contexts[callee].or(around);
                if std::mem::replace(&mut contexts[callee], context) != context && is_pending.insert(callee) {
                    pending.push_back(callee);
                }
            }
        }
        let scope = |(node, around): (&Node, Effect)| match node.barrier? {
            Barrier::Writeback(_) => Some(Scope(around.stores)),
            Barrier::Invalidate(_) | Barrier::InvalidateForStatics => Some(Scope(around.loads)),
        };
        scopes.insert(id, Vec::from_iter(nodes.iter().zip(surroundings).filter_map(scope)));
    }
    for (id, scopes) in scopes {
        apply(&mut program.functions[id].body, &mut scopes.into_iter());
    }
}

/// To test the target: takes the groups whose names hold some text out of the scopes of one kind of barrier.
/// False if there is no such group.
pub fn leave_out_of_scopes(program: &mut Program, kind: Kind, text: &str) -> bool {
    let named = program.groups.names.iter().enumerate().filter(|(_, name)| name.contains(text));
    let left_out: u32 = named.map(|(group, _)| 1 << group).sum();
    for stmt in program.functions.values_mut().flat_map(|function| &mut function.body) {
        stmt.walk_mut(&mut |stmt| match (&mut stmt.kind, kind) {
            (StmtKind::Barrier(Barrier::Writeback(scope)), Kind::Release)
            | (StmtKind::Barrier(Barrier::Invalidate(scope)), Kind::Acquire) => scope.0 &= !left_out,
            _ => {}
        });
    }
    left_out != 0
}

/// For each node: what can be stored since the last writeback, and loaded before the next invalidation.
fn surroundings(nodes: &[Node]) -> Vec<Effect> {
    let loaded_after = flood(
        nodes,
        |node| node.effect.loads,
        |node| &node.predecessors,
        |node| matches!(node.barrier, Some(Barrier::Invalidate(_))),
    );
    let stored_before = flood(
        nodes,
        |node| node.effect.stores,
        |node| &node.successors,
        |node| matches!(node.barrier, Some(Barrier::Writeback(_))),
    );
    loaded_after.into_iter().zip(stored_before).map(|(loads, stores)| Effect { loads, stores }).collect()
}

/// The groups that reach each node from their sources, without passing through one that `stops` them.
fn flood(
    nodes: &[Node],
    source: fn(&Node) -> u32,
    neighbours: fn(&Node) -> &[NodeId],
    stops: fn(&Node) -> bool,
) -> Vec<u32> {
    let mut reached: Vec<u32> = nodes.iter().map(source).collect();
    let mut pending: Vec<NodeId> = (0..nodes.len()).filter(|&id| reached[id] != 0).collect();
    while let Some(id) = pending.pop() {
        for &next in neighbours(&nodes[id]) {
            let news = reached[id] & !reached[next];
            reached[next] |= news;
            if news != 0 && !stops(&nodes[next]) {
                pending.push(next);
            }
        }
    }
    reached
}

fn apply(block: &mut Block, scopes: &mut impl Iterator<Item = Scope>) {
    for mut stmt in std::mem::take(block) {
        for inner in stmt.blocks_mut() {
            apply(inner, scopes);
        }
        if let StmtKind::Barrier(barrier) = &mut stmt.kind {
            let limited = scopes.next().expect("each barrier has a scope");
            match barrier {
                _ if limited.0 == 0 => continue,
                Barrier::Writeback(scope) | Barrier::Invalidate(scope) => *scope = limited,
                Barrier::InvalidateForStatics => {}
            }
        }
        match stmt.kind {
            StmtKind::Finally { body, cleanup } if cleanup.is_empty() => block.extend(body),
            _ => block.push(stmt),
        }
    }
}
