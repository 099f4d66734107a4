//! Finds the variables that step through a `while` loop, and the tests that bound them.

use xten_ir::{BinaryOp, Const, Local, Operand, Stmt, StmtKind, Value};

use super::Interior;
use crate::{comparison, shape};

/// A test that lets an iteration go on only while `value op bound`.
pub struct Induction {
    pub variable: Local,
    /// The variable's value at the start of the iteration.
    pub value: Local,
    /// What an iteration adds to the variable, if it changes it.
    pub step: i64,
    pub op: BinaryOp,
    pub bound: Operand,
}

/// The induction that `body[position]` tests against a bound that does not change.
pub fn tested_at(interior: &Interior, body: &[Stmt], position: usize) -> Option<Induction> {
    stepping_at(interior, body, position).filter(|test| interior.is_invariant(test.bound))
}

/// Whether the loop steps towards some bound, and so is not spinning until another activity acts.
pub fn has_counter(interior: &Interior, body: &[Stmt]) -> bool {
    (0..body.len()).any(|position| stepping_at(interior, body, position).is_some())
}

/// An induction that rises towards a bound that does not change, by a step that is invariant but no constant.
/// The test's own `step` is 0.
pub fn strided_at(interior: &Interior, body: &[Stmt], position: usize) -> Option<(Induction, Operand)> {
    let (test, stride) = advancing_at(interior, body, position)?;
    let rises = matches!(test.op, BinaryOp::Lt | BinaryOp::Le);
    let is_fixed = interior.is_invariant(test.bound) && interior.is_invariant(stride);
    (rises && is_fixed && stride.as_local().is_some()).then_some((test, stride))
}

fn stepping_at(interior: &Interior, body: &[Stmt], position: usize) -> Option<Induction> {
    let (test, Operand::Const(Const::Int(ty, step))) = advancing_at(interior, body, position)? else {
        return None;
    };
    let approaches = match test.op {
        BinaryOp::Lt | BinaryOp::Le => step > 0,
        BinaryOp::Gt | BinaryOp::Ge => step < 0,
        _ => false,
    };
    (approaches && ty.is_signed()).then_some(Induction { step, ..test })
}

/// The test of a variable, and what an iteration adds to that, if it changes it.
fn advancing_at(interior: &Interior, body: &[Stmt], position: usize) -> Option<(Induction, Operand)> {
    let (condition, passes, _) = shape::exit_test(&body[position])?;
    let &Value::Binary(op, left, right) = interior.definition(condition)? else { return None };
    let op = if passes { op } else { comparison::negated(op) };
    let (op, value, bound) =
        if matches!(interior.definition(left), Some(Value::Use(_))) && !interior.is_invariant(left) {
            (op, left, right)
        } else {
            (comparison::mirrored(op), right, left)
        };
    let &Value::Use(Operand::Local(variable)) = interior.definition(value)? else { return None };

    // Every store adds the step to `value`, so none comes before it is read.
    let mut steps = Vec::new();
    shape::walk(body, &mut |stmt| {
        if stmt.assigned().contains(&&variable) {
            steps.push(match stmt.kind {
                StmtKind::Assign(_, Value::Use(stored)) => match interior.definition(stored) {
                    Some(&Value::Binary(BinaryOp::Add, base, step)) if base == value => Some(step),
                    _ => None,
                },
                _ => None,
            });
        }
    });
    let step = (*steps.first()?)?;
    // A store before the test could step again in an iteration that the test never sees.
    let stored_early = shape::any(&body[..=position], &|stmt| stmt.assigned().contains(&&variable));
    let test = Induction { variable, value: value.as_local()?, step: 0, op, bound };
    (!stored_early && steps.iter().all(|&other| other == Some(step))).then_some((test, step))
}
