//! Unswitching: a small loop that tests a condition which does not change becomes one loop for each outcome.

use xten_ir::{Block, Operand, Stmt, StmtKind, Ty, Value};

use super::{Host, Interior};
use crate::shape::{self, Builder};

const LARGEST: usize = 100;

/// Only loops that versioning has freed of checks and calls gain enough.
pub fn innermost(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::For(region) = &stmt.kind else { return None };
    let is_slow = |inner: &Stmt| {
        shape::is_loop(inner)
            || matches!(inner.kind, StmtKind::Throw(_) | StmtKind::Async(_) | StmtKind::At(_))
            || (matches!(inner.kind, StmtKind::Check(_) | StmtKind::Call { .. })
                && !shape::is_removable(inner))
    };
    if shape::size(&region.body) > LARGEST || shape::any(&region.body, &is_slow) {
        return None;
    }
    let interior = Interior::of(stmt, host.variables);
    let mut found = None;
    shape::walk(&region.body, &mut |inner| {
        let tested = match inner.kind {
            StmtKind::If { condition, .. } => condition,
            // A choice of indices hides how they step.
            StmtKind::Assign(local, Value::Select { condition, .. })
                if host.function.locals[local].ty == Ty::I64 =>
            {
                condition
            }
            _ => return,
        };
        found = found.or(tested.as_local().filter(|_| interior.is_invariant(tested)));
    });
    let condition = Operand::from(found?);
    let copy = host.private_copy(stmt);
    let out = Builder::new(host.function, stmt.site);
    Some(vec![out.stmt(StmtKind::If { condition, then: vec![stmt.clone()], otherwise: vec![copy] })])
}
