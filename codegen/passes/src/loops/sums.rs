//! Gathers the invariant terms of a sum, so that `base + (j - first)` takes one addition in each iteration.
//!
//! Integers wrap, so they may be added in any order. A constant stays last, where it becomes part of an address.

use xten_ir::{BinaryOp, Block, Operand, Stmt, StmtKind, Ty, Value};

use super::{Host, Interior};
use crate::shape::{self, Builder};

/// Sums that are nested deeper are not followed.
const DEEPEST: u32 = 6;

/// Each term has whether it is subtracted.
#[derive(Default)]
struct Terms {
    moving: Vec<(Operand, bool)>,
    invariant: Vec<(Operand, bool)>,
    constant: i64,
}

impl Terms {
    fn add(&mut self, interior: &Interior, operand: Operand, negated: bool, depth: u32) {
        match (operand.as_int(), interior.definition(operand)) {
            (Some(constant), _) => {
                self.constant =
                    self.constant.wrapping_add(if negated { constant.wrapping_neg() } else { constant });
            }
            (_, Some(&Value::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right)))
                if depth < DEEPEST =>
            {
                self.add(interior, left, negated, depth + 1);
                self.add(interior, right, negated != (op == BinaryOp::Sub), depth + 1);
            }
            _ if interior.is_invariant(operand) => self.invariant.push((operand, negated)),
            _ => self.moving.push((operand, negated)),
        }
    }
}

pub fn gather(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let body = stmt.blocks()[0];
    if shape::has_loop(body) || shape::has_outlined_region(body) {
        return None;
    }
    let (interior, mut rewritten) = (Interior::of(stmt, host.variables), stmt.clone());
    let mut before = Builder::new(host.function, stmt.site);
    rewrite(&interior, &mut before, rewritten.blocks_mut().swap_remove(0));
    (!before.block.is_empty()).then(|| [before.block, vec![rewritten]].concat())
}

fn rewrite(interior: &Interior, before: &mut Builder, block: &mut Block) {
    let sign = |negated| if negated { BinaryOp::Sub } else { BinaryOp::Add };
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut()
            .into_iter()
            .filter(|inner| !shape::is_cold(inner))
            .for_each(|inner| rewrite(interior, before, inner));
        if let StmtKind::Assign(sum, value @ Value::Binary(BinaryOp::Add | BinaryOp::Sub, ..)) =
            &mut stmt.kind
            && before.function.locals[*sum].ty == Ty::I64
        {
            let mut terms = Terms::default();
            terms.add(interior, (*sum).into(), false, 0);
            if let (&[(moving, negated)], [_, _, ..]) = (&terms.moving[..], &terms.invariant[..]) {
                // In one order, neighbouring sums come to share their invariant part.
                terms.invariant.sort_by_key(|&(term, negated)| (negated, term.as_local()));
                let add = |total, &(term, negated)| before.binary(sign(negated), total, term);
                let fixed = terms.invariant.iter().fold(Operand::long(0), add);
                let mut inside = Builder::new(before.function, stmt.site);
                let moved = inside.binary(sign(negated), fixed, moving);
                block.append(&mut inside.block);
                *value = Value::Binary(BinaryOp::Add, moved, Operand::long(terms.constant));
            }
        }
        block.push(stmt);
    }
}
