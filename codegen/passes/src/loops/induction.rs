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

fn stepping_at(interior: &Interior, body: &[Stmt], position: usize) -> Option<Induction> {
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
                    Some(&Value::Binary(BinaryOp::Add, base, Operand::Const(Const::Int(ty, step))))
                        if base == value && ty.is_signed() =>
                    {
                        Some(step)
                    }
                    _ => None,
                },
                _ => None,
            });
        }
    });
    let step = (*steps.first()?)?;
    // A store before the test could step again in an iteration that the test never sees.
    let stored_early = shape::any(&body[..=position], &|stmt| stmt.assigned().contains(&&variable));
    let approaches = match op {
        BinaryOp::Lt | BinaryOp::Le => step > 0,
        BinaryOp::Gt | BinaryOp::Ge => step < 0,
        _ => false,
    };
    (approaches && !stored_early && steps.iter().all(|&other| other == Some(step))).then_some(Induction {
        variable,
        value: value.as_local()?,
        step,
        op,
        bound,
    })
}
