//! Jumps straight to the branch that a Boolean would choose, where it is set only to be tested.
//!
//! `a && b` and an inlined predicate leave `if a { v = b } else { v = false }; if v { X } else { Y }`.

use xten_ir::{Block, Const, Function, Label, Local, Operand, Stmt, StmtKind, Value};

use crate::shape;

/// Returns whether anything changed.
pub fn run(function: &mut Function) -> bool {
    let mut body = std::mem::take(&mut function.body);
    let changed = thread(function, &mut body);
    function.body = body;
    changed
}

fn thread(function: &mut Function, block: &mut Block) -> bool {
    let mut changed = false;
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| changed |= thread(function, inner));
        block.push(stmt);
        changed |= thread_last(function, block);
    }
    changed
}

/// Rewrites a block that ends in a region, a read of the variable that it sets, and a test of that.
fn thread_last(function: &mut Function, block: &mut Block) -> bool {
    let [.., setter, read, test] = block.as_mut_slice() else { return false };
    let StmtKind::Assign(copy, Value::Use(Operand::Local(variable))) = read.kind else { return false };
    let StmtKind::If { condition, then, otherwise } = &mut test.kind else { return false };
    if *condition != copy.into() || !matches!(setter.kind, StmtKind::If { .. } | StmtKind::Block { .. }) {
        return false;
    }
    let mut constant = false;
    final_stores(std::slice::from_mut(setter), variable, &mut Vec::new(), &mut |_, value| {
        constant |= matches!(value, Operand::Const(Const::Bool(_)));
    });
    if !constant {
        return false;
    }

    let site = test.site;
    let at = |kind| Stmt { kind, site };
    let [yes, no, end] = [(); 3].map(|()| function.new_label());
    let (then, otherwise) = (std::mem::take(then), std::mem::take(otherwise));
    // A branch that only jumps is taken directly.
    let way_to = |branch: &Block, label| match branch.as_slice() {
        [] => at(StmtKind::Break(end)),
        [jump] if matches!(jump.kind, StmtKind::Break(_) | StmtKind::Continue(_)) => jump.clone(),
        _ => at(StmtKind::Break(label)),
    };
    let (to_yes, to_no) = (way_to(&then, yes), way_to(&otherwise, no));
    let choose = |condition| {
        at(StmtKind::If { condition, then: vec![to_yes.clone()], otherwise: vec![to_no.clone()] })
    };

    block.pop();
    let mut body = block.split_off(block.len() - 2);
    final_stores(&mut body[..1], variable, &mut Vec::new(), &mut |store, value| {
        let steps = vec![store.clone(), at(StmtKind::Assign(copy, Value::Use(value))), choose(value)];
        *store = at(StmtKind::If { condition: Operand::bool(true), then: steps, otherwise: vec![] });
    });
    body.push(choose(copy.into()));

    for (label, branch) in [(yes, then), (no, otherwise)] {
        body = vec![at(StmtKind::Block { label, body })];
        body.extend(branch);
        if !shape::ends_in_jump(&body) {
            body.push(at(StmtKind::Break(end)));
        }
    }
    block.push(at(StmtKind::Block { label: end, body }));
    true
}

/// Visits each store to the variable after which control goes straight to the end of `block`.
/// `exits` are the labels whose end is that place.
fn final_stores(
    block: &mut [Stmt],
    variable: Local,
    exits: &mut Vec<Label>,
    visit: &mut impl FnMut(&mut Stmt, Operand),
) {
    let count = block.len();
    for index in 0..count {
        let is_final = match block.get(index + 1) {
            Some(next) => matches!(next.kind, StmtKind::Break(label) if exits.contains(&label)),
            None => true,
        };
        let stmt = &mut block[index];
        match &mut stmt.kind {
            StmtKind::Assign(local, Value::Use(value)) if is_final && *local == variable => {
                let value = *value;
                visit(stmt, value);
            }
            StmtKind::Block { label, body } if is_final => {
                exits.push(*label);
                final_stores(body, variable, exits, visit);
                exits.pop();
            }
            StmtKind::If { then, otherwise, .. } => {
                for branch in [then, otherwise] {
                    if is_final || shape::ends_in_jump(branch) {
                        final_stores(branch, variable, exits, visit);
                    }
                }
            }
            _ => {}
        }
    }
}
