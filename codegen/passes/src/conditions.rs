//! Splits an exit on `a & b` or `a | b` into one exit for each, which later passes can reason about
//! and the processor can fuse with its comparison. An exit that throws stays whole: versioning and the
//! back end take its condition apart, with no copy of the code that makes the exception.

use xten_ir::{BinaryOp, Block, EntitySet, Function, Local, Operand, Stmt, StmtKind, Value};

use crate::shape;

/// The exit is copied, so it must be no larger than this.
const LARGEST_EXIT: usize = 16;

/// Returns whether anything changed.
pub fn run(function: &mut Function, variables: &EntitySet<Local>) -> bool {
    split(&mut function.body, variables)
}

fn split(block: &mut Block, variables: &EntitySet<Local>) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| changed |= split(inner, variables));
        changed |= push_split(block, stmt, variables);
    }
    changed
}

fn push_split(block: &mut Block, stmt: Stmt, variables: &EntitySet<Local>) -> bool {
    let Some(parts) = parts(block, &stmt, variables) else {
        block.push(stmt);
        return false;
    };
    for part in parts {
        let mut copy = stmt.clone();
        *copy.operands_mut()[0] = part;
        push_split(block, copy, variables);
    }
    true
}

/// The two conditions that must both let control pass the statement.
fn parts(before: &[Stmt], stmt: &Stmt, variables: &EntitySet<Local>) -> Option<[Operand; 2]> {
    let (condition, passes, exit) = shape::exit_test(stmt)?;
    if shape::is_cold(exit)
        || shape::size(exit) > LARGEST_EXIT
        || exit.iter().any(|inner| !inner.blocks().is_empty())
    {
        return None;
    }
    let local = condition.as_local().filter(|&local| !variables.contains(local))?;
    let joins = if passes { BinaryOp::And } else { BinaryOp::Or };
    before.iter().rev().take(LARGEST_EXIT).find_map(|earlier| match earlier.kind {
        StmtKind::Assign(defined, Value::Binary(op, a, b)) if defined == local && op == joins => Some([a, b]),
        _ => None,
    })
}
