//! Turns `for (var i = a; i < b; i++)` into a counted loop.

use xten_ir::{BinaryOp, Block, For, Operand, Stmt, StmtKind, Value};

use super::{Host, Interior, induction};
use crate::shape::{self, Builder};

pub fn recognise(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::Loop { label, body } = &stmt.kind else { return None };
    let is_arithmetic = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Assign(_, value) if shape::is_arithmetic(host.function, value));
    let position = body.iter().position(|stmt| !is_arithmetic(stmt))?;
    let (head, rest) = (&body[..position], &body[position + 1..]);
    let test = induction::tested_at(&Interior::of(stmt, host.variables), body, position)?;
    let (_, _, exit) = shape::exit_test(&body[position])?;
    let always_steps =
        rest.iter().any(|stmt| matches!(stmt.kind, StmtKind::Assign(local, _) if local == test.variable))
            && !shape::any(body, &|stmt| stmt.kind == StmtKind::Continue(*label));
    if test.step != 1 || !always_steps {
        return None;
    }

    let mut out = Builder::new(host.function, stmt.site);
    let ty = out.function.type_of(test.bound);
    let first = out.value(ty, Value::Use(test.variable.into()));
    let enters = out.binary(test.op, first, test.bound);
    let last = out.binary(BinaryOp::Sub, test.bound, Operand::int(ty, (test.op == BinaryOp::Lt).into()));
    let index = out.function.new_local(ty);
    // The body keeps its store to the variable, which is then right after any way out.
    let mut iteration = vec![out.stmt(StmtKind::Assign(test.variable, Value::Use(index.into())))];
    iteration.extend(head.iter().chain(rest).cloned());
    let counted = For { label: out.function.new_label(), index, first, last, body: iteration };
    let then = vec![out.stmt(StmtKind::For(Box::new(counted)))];
    out.push(StmtKind::If { condition: enters, then, otherwise: vec![] });

    // `i <= MAX` never fails: the variable wraps, and the loop goes round again.
    let may_wrap = test.op == BinaryOp::Le
        && test.bound.as_int().is_none_or(|bound| ty.wrap(bound.wrapping_add(1)) < bound);
    if may_wrap && head.iter().any(|stmt| host.variables.contains(*stmt.assigned()[0])) {
        return None;
    }
    out.block.extend_from_slice(head);
    out.block.extend_from_slice(if may_wrap { &body[position..=position] } else { exit });
    let (label, body) = (*label, out.block);
    let kind = if may_wrap { StmtKind::Loop { label, body } } else { StmtKind::Block { label, body } };
    Some(vec![Stmt { kind, site: stmt.site }])
}
