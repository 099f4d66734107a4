//! Replaces a short branch that only chooses between values by a choice without a branch.

use xten_ir::{BinaryOp, Block, EntitySet, Function, Local, Operand, Stmt, StmtKind, Ty, Value};

use crate::shape::{self, Builder};

/// Both sides are then always computed, so together they may cost this many operations.
const MOST_OPERATIONS: usize = 3;
const MOST_VARIABLES: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Choices {
    /// Conditional moves of integers, and the lesser or the greater of two floats.
    Numbers,
    /// `a && b` and `a || b`, where `b` is cheap.
    Conditions,
}

/// Returns whether anything changed.
pub fn run(function: &mut Function, variables: &EntitySet<Local>) -> bool {
    convert_all(function, variables, Choices::Numbers)
}

/// Makes one condition of several, which later passes can take apart. Returns whether anything changed.
pub fn join_conditions(function: &mut Function, variables: &EntitySet<Local>) -> bool {
    convert_all(function, variables, Choices::Conditions)
}

fn convert_all(function: &mut Function, variables: &EntitySet<Local>, choices: Choices) -> bool {
    let mut body = std::mem::take(&mut function.body);
    let changed = convert(function, variables, choices, &mut body);
    function.body = body;
    changed
}

fn convert(
    function: &mut Function,
    variables: &EntitySet<Local>,
    choices: Choices,
    block: &mut Block,
) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| changed |= convert(function, variables, choices, inner));
        match without_branch(function, variables, choices, &stmt, block.last()) {
            Some(straight) => {
                block.extend(straight);
                changed = true;
            }
            None => block.push(stmt),
        }
    }
    changed
}

fn without_branch(
    function: &mut Function,
    variables: &EntitySet<Local>,
    choices: Choices,
    stmt: &Stmt,
    previous: Option<&Stmt>,
) -> Option<Block> {
    let StmtKind::If { condition, then, otherwise } = &stmt.kind else { return None };
    let compared = match previous.map(|previous| &previous.kind) {
        Some(&StmtKind::Assign(local, Value::Binary(BinaryOp::Lt | BinaryOp::Gt, a, b)))
            if *condition == local.into() =>
        {
            vec![a, b]
        }
        _ => Vec::new(),
    };
    let mut computed = Block::new();
    let mut stores: Vec<(Local, [Operand; 2])> = Vec::new();
    for (side, branch) in [then, otherwise].into_iter().enumerate() {
        for inner in branch {
            let StmtKind::Assign(local, value) = &inner.kind else { return None };
            let slow = matches!(value, Value::Binary(BinaryOp::Div | BinaryOp::Rem, ..));
            let ty = function.locals[*local].ty;
            // Cranelift chooses between floats by a branch anyway, unless it takes the lesser or the greater.
            let is_extreme =
                ty.is_float() && matches!(value, Value::Use(chosen) if compared.contains(chosen));
            let suits = match choices {
                Choices::Numbers => ty.is_integer() || is_extreme,
                Choices::Conditions => ty == Ty::Bool || !(variables.contains(*local) || ty.is_pointer()),
            };
            if slow || !shape::is_arithmetic(function, value) || !suits {
                return None;
            }
            let is_stored = |operand: &&Operand| stores.iter().any(|&(stored, _)| **operand == stored.into());
            if value.operands().iter().any(is_stored) {
                return None;
            }
            match *value {
                Value::Use(stored) if variables.contains(*local) => {
                    let known = stores.iter().position(|(variable, _)| variable == local);
                    let index = known.unwrap_or_else(|| {
                        stores.push((*local, [(*local).into(); 2]));
                        stores.len() - 1
                    });
                    stores[index].1[side] = stored;
                }
                _ => computed.push(inner.clone()),
            }
        }
    }
    let short_circuits =
        matches!(stores[..], [(_, sides)] if sides.iter().any(|side| side.as_local().is_none()));
    if choices == Choices::Conditions && !short_circuits {
        return None;
    }
    if stores.len() > MOST_VARIABLES || shape::size(&computed) > MOST_OPERATIONS {
        return None;
    }
    let mut out = Builder::new(function, stmt.site);
    out.block = computed;
    for (variable, [then, otherwise]) in stores {
        let ty = out.function.locals[variable].ty;
        let mut choice = Value::Select { condition: *condition, then, otherwise };
        if then == Operand::bool(false) || otherwise == Operand::bool(true) {
            // The other way round, the choice is an `and` or an `or`.
            let condition = out.binary(BinaryOp::Eq, *condition, Operand::bool(false));
            choice = Value::Select { condition, then: otherwise, otherwise: then };
        }
        let chosen = out.value(ty, choice);
        out.copy(variable, chosen);
    }
    Some(out.block)
}
