//! Removes computations whose results nothing needs.

use smallvec::SmallVec;
use xten_ir::{Block, Callee, EntitySet, Function, Intrinsic, Local, SecondaryMap, Stmt, StmtKind, Value};

use crate::{Context, shape};

/// An emptied region frees what its condition needed, for one more round.
const ROUNDS: usize = 4;

pub fn run(context: &Context, function: &mut Function) {
    for _ in 0..ROUNDS {
        let needed = needed_locals(context, &function.body);
        if !sweep(context, &mut function.body, &needed) {
            break;
        }
    }
}

fn is_removable(context: &Context, stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Assign(_, value) => !(context.keeps_races && context.is_mutable(value)),
        _ => shape::is_removable(stmt),
    }
}

fn needed_locals(context: &Context, body: &Block) -> EntitySet<Local> {
    let mut inputs: SecondaryMap<Local, SmallVec<[Local; 4]>> = SecondaryMap::new();
    let mut work = Vec::new();
    shape::walk(body, &mut |stmt| {
        let operands = stmt.operands();
        let read = operands.iter().filter_map(|operand| operand.as_local());
        if is_removable(context, stmt) {
            stmt.assigned().into_iter().for_each(|&result| inputs[result].extend(read.clone()));
        } else {
            work.extend(read);
        }
    });
    let mut needed = EntitySet::new();
    while let Some(local) = work.pop() {
        if needed.insert(local) {
            work.extend_from_slice(&inputs[local]);
        }
    }
    needed
}

/// Returns whether a region went away.
fn sweep(context: &Context, block: &mut Block, needed: &EntitySet<Local>) -> bool {
    let mut emptied = false;
    block.retain_mut(|stmt| {
        if is_removable(context, stmt) {
            return stmt.assigned().into_iter().any(|&result| needed.contains(result));
        }
        stmt.blocks_mut().into_iter().for_each(|inner| emptied |= sweep(context, inner, needed));
        if shape::is_loop(stmt) {
            drop_needless_barriers(stmt.blocks_mut().swap_remove(0));
        }
        let idle = match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => then.is_empty() && otherwise.is_empty(),
            StmtKind::Block { body, .. } | StmtKind::Try { body, .. } => body.is_empty(),
            StmtKind::For(region) => region.body.is_empty(),
            _ => false,
        };
        emptied |= idle;
        !idle
    });
    emptied
}

/// A loop that no longer makes any object needs nothing after their constructors.
fn drop_needless_barriers(body: &mut Block) {
    let is_barrier = |stmt: &Stmt| {
        matches!(stmt.kind, StmtKind::Call { callee: Callee::Intrinsic(Intrinsic::Constructed), .. })
    };
    let allocates =
        |stmt: &Stmt| matches!(stmt.kind, StmtKind::Assign(_, Value::New(_) | Value::NewRail { .. }));
    if body.iter().any(is_barrier) && !shape::any(body, &allocates) {
        body.retain(|stmt| !is_barrier(stmt));
    }
}
