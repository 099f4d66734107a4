//! Computes a counted loop's other induction variables from its index.
//!
//! After `for (i in a..b) { x(k) = …; k += 2; }` has become `k = start + (i - a) * 2`, the index `k` is
//! linear in `i`, so its check can be tested before the loop, and no iteration waits for the last.

use xten_ir::{BinaryOp, Block, For, Local, Operand, Stmt, StmtKind, Value};

use super::{Host, Interior};
use crate::shape::{self, Builder};

pub fn from_index(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::For(region) = &stmt.kind else { return None };
    if shape::has_loop(&region.body)
        || shape::any(&region.body, &|inner| inner.kind == StmtKind::Continue(region.label))
    {
        return None;
    }
    let interior = Interior::of(stmt, host.variables);
    let stepped: Vec<(Local, Operand)> = (region.body.iter().enumerate())
        .filter_map(|(position, read)| stepped_variable(host, &interior, &region.body, position, read))
        .collect();
    if stepped.is_empty() {
        return None;
    }

    let mut out = Builder::new(host.function, stmt.site);
    let starts: Vec<Operand> = (stepped.iter())
        .map(|&(variable, _)| out.value(out.function.locals[variable].ty, Value::Use(variable.into())))
        .collect();
    let before = std::mem::take(&mut out.block);
    for (&(variable, step), start) in stepped.iter().zip(starts) {
        let ty = out.function.locals[variable].ty;
        let [index, first] = [region.index.into(), region.first].map(|count| out.convert(ty, count));
        let done = out.binary(BinaryOp::Sub, index, first);
        let moved = out.binary(BinaryOp::Mul, done, step);
        let value = out.binary(BinaryOp::Add, start, moved);
        out.copy(variable, value);
    }
    // The body keeps its stores to the variables, which are then right after any way out.
    let mut body = std::mem::replace(&mut out.block, before);
    body.extend(region.body.iter().cloned());
    out.push(StmtKind::For(Box::new(For { body, ..**region })));
    Some(out.block)
}

/// The variable that the statement reads, and its step, if every iteration adds the same to it.
fn stepped_variable(
    host: &Host,
    interior: &Interior,
    body: &[Stmt],
    position: usize,
    read: &Stmt,
) -> Option<(Local, Operand)> {
    let StmtKind::Assign(value, Value::Use(Operand::Local(variable))) = read.kind else { return None };
    let stores = |stmt: &Stmt| stmt.assigned().contains(&&variable);
    if host.variables.contains(value)
        || !host.function.locals[variable].ty.is_signed()
        || shape::any(&body[..position], &stores)
    {
        return None;
    }
    let last = body.iter().rfind(|stmt| shape::any(std::slice::from_ref(stmt), &stores))?;
    let StmtKind::Assign(_, Value::Use(stored)) = last.kind else { return None };
    let &Value::Binary(BinaryOp::Add, left, right) = interior.definition(stored)? else { return None };
    let step = if left == value.into() { right } else { (right == value.into()).then_some(left)? };
    interior.is_invariant(step).then_some((variable, step))
}
