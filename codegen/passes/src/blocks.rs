//! Turns jumps to the end of a block back into branches, and drops the blocks that then have none.
//!
//! Inlining leaves `L: { if c { …; break L }; … }` for each early return.

use xten_ir::{Block, Function, Label, SecondaryMap, Stmt, StmtKind};

use crate::shape;

/// Each early exit that becomes a branch nests the rest deeper, so long chains stay as they are.
const MOST_BREAKS: u32 = 8;

/// Returns whether a block went away.
pub fn run(function: &mut Function) -> bool {
    let mut breaks = SecondaryMap::new();
    shape::walk(&function.body, &mut |stmt| {
        if let StmtKind::Break(label) = stmt.kind {
            breaks[label] += 1;
        }
    });
    dissolve(&mut function.body, &breaks)
}

fn dissolve(block: &mut Block, breaks: &SecondaryMap<Label, u32>) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| changed |= dissolve(inner, breaks));
        match &mut stmt.kind {
            StmtKind::Block { label, body }
                if breaks[*label] <= MOST_BREAKS && final_breaks(body, *label) == breaks[*label] =>
            {
                remove_final_breaks(body, *label);
                block.append(body);
                changed = true;
            }
            _ => block.push(stmt),
        }
    }
    changed
}

fn ends_in_break(block: &[Stmt], label: Label) -> bool {
    block.last().is_some_and(|last| last.kind == StmtKind::Break(label))
}

/// The first `if` with a branch that ends by leaving the block.
fn first_exit(block: &[Stmt], label: Label) -> Option<usize> {
    block.iter().position(|stmt| match &stmt.kind {
        StmtKind::If { then, otherwise, .. } => {
            (ends_in_break(then, label) && otherwise.is_empty())
                || (ends_in_break(otherwise, label) && then.is_empty())
        }
        _ => false,
    })
}

/// How many breaks [`remove_final_breaks`] would remove.
fn final_breaks(block: &[Stmt], label: Label) -> u32 {
    let in_branches = |stmt: &Stmt| stmt.blocks().iter().map(|inner| final_breaks(inner, label)).sum::<u32>();
    if let Some(exit) = first_exit(block, label) {
        return in_branches(&block[exit]) + final_breaks(&block[exit + 1..], label);
    }
    match block {
        [rest @ .., _] if ends_in_break(block, label) => 1 + final_breaks(rest, label),
        [.., last @ Stmt { kind: StmtKind::If { .. } | StmtKind::Block { .. }, .. }] => in_branches(last),
        _ => 0,
    }
}

fn remove_final_breaks(block: &mut Block, label: Label) {
    if let Some(exit) = first_exit(block, label) {
        let rest = block.split_off(exit + 1);
        let empty = block[exit].blocks_mut().into_iter().find(|branch| branch.is_empty());
        *empty.expect("an exit has an empty branch") = rest;
    } else if ends_in_break(block, label) {
        block.pop();
        return remove_final_breaks(block, label);
    }
    if let Some(last @ Stmt { kind: StmtKind::If { .. } | StmtKind::Block { .. }, .. }) = block.last_mut() {
        last.blocks_mut().into_iter().for_each(|inner| remove_final_breaks(inner, label));
    }
}
