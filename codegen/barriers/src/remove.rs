//! Removes the barriers that can make no difference.
//!
//! - An invalidation is needless if no load can follow it before the next one, or before the end of
//!   the activity.
//! - A writeback is needless if the activity can have stored nothing since it started, or since its
//!   last barrier. Other activities of the core answer for their own stores.
//!
//! The mirror of the first rule, "no load since the last invalidation", is unsound: another activity
//! may have filled the core's cache meanwhile.

use xten_ir::{Barrier, Block, Program, StmtKind};

use crate::effects::Effects;
use crate::flow::{self, Node, NodeId};

pub fn remove_needless(program: &mut Program) {
    let effects = Effects::new(program);
    let verdicts: Vec<_> =
        program.functions.values().map(|function| needed(&function.body, &effects)).collect();
    for (function, needed) in program.functions.values_mut().zip(verdicts) {
        if needed.contains(&false) {
            retain(&mut function.body, &mut needed.into_iter());
        }
    }
}

/// A verdict on each barrier, in program order.
fn needed(body: &Block, effects: &Effects) -> Vec<bool> {
    let mut has_barrier = false;
    for stmt in body {
        stmt.walk(&mut |stmt| has_barrier |= matches!(stmt.kind, StmtKind::Barrier(_)));
    }
    if !has_barrier {
        return Vec::new();
    }
    let nodes = flow::graph(body, effects);
    let invalidates = |id: NodeId| nodes[id].barrier == Some(Barrier::Invalidate);
    let before_load = flood(&nodes, |node| node.effect.loads, |node| &node.predecessors, &invalidates);
    let cleans =
        |id: NodeId| nodes[id].barrier == Some(Barrier::Writeback) || invalidates(id) && before_load[id];
    let after_store = flood(&nodes, |node| node.effect.stores, |node| &node.successors, &cleans);
    let verdict = |(id, node): (NodeId, &Node)| match node.barrier? {
        Barrier::Writeback => Some(after_store[id]),
        Barrier::Invalidate | Barrier::InvalidateForStatics => Some(before_load[id]),
    };
    nodes.iter().enumerate().filter_map(verdict).collect()
}

/// The nodes that the sources reach without passing through one that `stops` them.
fn flood(
    nodes: &[Node],
    is_source: fn(&Node) -> bool,
    neighbours: fn(&Node) -> &[NodeId],
    stops: &dyn Fn(NodeId) -> bool,
) -> Vec<bool> {
    let mut reached: Vec<bool> = nodes.iter().map(is_source).collect();
    let mut pending: Vec<NodeId> = (0..nodes.len()).filter(|&id| reached[id]).collect();
    while let Some(id) = pending.pop() {
        for &next in neighbours(&nodes[id]) {
            if !std::mem::replace(&mut reached[next], true) && !stops(next) {
                pending.push(next);
            }
        }
    }
    reached
}

fn retain(block: &mut Block, needed: &mut impl Iterator<Item = bool>) {
    for mut stmt in std::mem::take(block) {
        for inner in stmt.blocks_mut() {
            retain(inner, needed);
        }
        match stmt.kind {
            StmtKind::Barrier(_) if needed.next() == Some(false) => {}
            StmtKind::Finally { body, cleanup } if cleanup.is_empty() => block.extend(body),
            _ => block.push(stmt),
        }
    }
}
