//! Replaces a short branch that only chooses between integers by a conditional move.

use xten_ir::{BinaryOp, Block, EntitySet, Function, Local, Operand, Stmt, StmtKind, Value};

use crate::shape::{self, Builder};

/// Both sides are then always computed, so together they may cost this many operations.
const MOST_OPERATIONS: usize = 3;
const MOST_VARIABLES: usize = 2;

/// Returns whether anything changed.
pub fn run(function: &mut Function, variables: &EntitySet<Local>) -> bool {
    let mut body = std::mem::take(&mut function.body);
    let changed = convert(function, variables, &mut body);
    function.body = body;
    changed
}

fn convert(function: &mut Function, variables: &EntitySet<Local>, block: &mut Block) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| changed |= convert(function, variables, inner));
        match without_branch(function, variables, &stmt) {
            Some(straight) => {
                block.extend(straight);
                changed = true;
            }
            None => block.push(stmt),
        }
    }
    changed
}

fn without_branch(function: &mut Function, variables: &EntitySet<Local>, stmt: &Stmt) -> Option<Block> {
    let StmtKind::If { condition, then, otherwise } = &stmt.kind else { return None };
    let mut computed = Block::new();
    let mut stores: Vec<(Local, [Operand; 2])> = Vec::new();
    for (side, branch) in [then, otherwise].into_iter().enumerate() {
        for inner in branch {
            let StmtKind::Assign(local, value) = &inner.kind else { return None };
            let slow = matches!(value, Value::Binary(BinaryOp::Div | BinaryOp::Rem, ..));
            // Cranelift chooses between floats by a branch anyway.
            if slow || !shape::is_arithmetic(function, value) || !function.locals[*local].ty.is_integer() {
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
    if stores.len() > MOST_VARIABLES || shape::size(&computed) > MOST_OPERATIONS {
        return None;
    }
    let mut out = Builder::new(function, stmt.site);
    out.block = computed;
    for (variable, [then, otherwise]) in stores {
        let ty = out.function.locals[variable].ty;
        let chosen = out.value(ty, Value::Select { condition: *condition, then, otherwise });
        out.copy(variable, chosen);
    }
    Some(out.block)
}
