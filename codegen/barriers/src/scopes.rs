//! Limits each barrier to the [groups](crate::groups) that it can matter to, and removes it if there are none.
//!
//! - An invalidation serves the shared groups that can be loaded before the next one, or before the end of
//!   the activity. What it leaves out stays pending on the core, for the next.
//! - A writeback serves the shared groups that the activity can have stored to since its last one. Other
//!   activities of the core answer for their own stores.
//!
//! The mirror of the first rule, "no load since the last invalidation", is unsound: another activity
//! may have filled the core's cache meanwhile.

use xten_ir::{Barrier, Block, Program, Scope, StmtKind};

use crate::effects::Effects;
use crate::flow::{self, Node, NodeId};
use crate::{Kind, groups};

pub fn limit_scopes(program: &mut Program) {
    groups::assign(program);
    let effects = Effects::new(program);
    let all: Vec<_> = program.functions.values().map(|function| scopes(&function.body, &effects)).collect();
    for (function, scopes) in program.functions.values_mut().zip(all).filter(|(_, scopes)| !scopes.is_empty())
    {
        apply(&mut function.body, &mut scopes.into_iter());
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

/// That of each barrier, in program order.
fn scopes(body: &Block, effects: &Effects) -> Vec<Scope> {
    let mut has_barrier = false;
    for stmt in body {
        stmt.walk(&mut |stmt| has_barrier |= matches!(stmt.kind, StmtKind::Barrier(_)));
    }
    if !has_barrier {
        return Vec::new();
    }
    let nodes = flow::graph(body, effects);
    let loaded_after = flood(
        &nodes,
        |node| node.effect.loads,
        |node| &node.predecessors,
        |node| matches!(node.barrier, Some(Barrier::Invalidate(_))),
    );
    let stored_before = flood(
        &nodes,
        |node| node.effect.stores,
        |node| &node.successors,
        |node| matches!(node.barrier, Some(Barrier::Writeback(_))),
    );
    let scope = |(id, node): (NodeId, &Node)| match node.barrier? {
        Barrier::Writeback(_) => Some(Scope(stored_before[id])),
        Barrier::Invalidate(_) | Barrier::InvalidateForStatics => Some(Scope(loaded_after[id])),
    };
    nodes.iter().enumerate().filter_map(scope).collect()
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
