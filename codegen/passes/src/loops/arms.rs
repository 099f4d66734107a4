//! Merges the arms of a branch that store an element in the same way, as those of a merge sort do.
//!
//! The branch compares two elements, so the processor cannot foresee it. Without it, conditional moves choose
//! what is stored and how the variables step.

use xten_ir::{BinaryOp, Block, Check, Local, Operand, Stmt, StmtKind, Ty, Value};

use super::{Host, Interior};
use crate::shape::{self, Builder};

/// Both arms are then always computed, so together they may have this many operations.
const MOST_OPERATIONS: usize = 6;
const MOST_VARIABLES: usize = 3;

pub fn merge(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let body = stmt.blocks()[0];
    // The sanitizer names the line of each store.
    if host.context.keeps_races || shape::has_loop(body) {
        return None;
    }
    let (interior, mut merged) = (Interior::of(stmt, host.variables), Block::new());
    let mut changed = false;
    for inner in body {
        let straight = without_branch(host, &interior, inner);
        changed |= straight.is_some();
        merged.extend(straight.unwrap_or_else(|| vec![inner.clone()]));
    }
    changed.then(|| {
        let mut stmt = stmt.clone();
        *stmt.blocks_mut().swap_remove(0) = merged;
        vec![stmt]
    })
}

/// An arm that computes, may check an index, and then stores an element.
struct Arm<'a> {
    computed: Vec<&'a Stmt>,
    /// The variables that it sets, with their values. Each is set once, and not read afterwards.
    updates: Vec<(Local, Operand)>,
    /// With how many of the updates come before it, which a handler of its exception could see.
    check: Option<(&'a Stmt, usize)>,
    store: &'a Stmt,
}

impl<'a> Arm<'a> {
    fn of(host: &Host, block: &'a [Stmt]) -> Option<Self> {
        let (mut computed, mut updates, mut check, mut store) = (Vec::new(), Vec::new(), None, None);
        for stmt in block {
            let is_updated = |local: Local| updates.iter().any(|&(variable, _)| variable == local);
            match &stmt.kind {
                _ if stmt
                    .operands()
                    .into_iter()
                    .any(|operand| operand.as_local().is_some_and(is_updated)) =>
                {
                    return None;
                }
                &StmtKind::Assign(variable, Value::Use(value)) if host.variables.contains(variable) => {
                    let is_value = value.as_local().is_none_or(|local| !host.variables.contains(local));
                    (is_value && !is_updated(variable) && host.function.locals[variable].ty.is_integer())
                        .then_some(())?;
                    updates.push((variable, value));
                }
                StmtKind::Assign(_, Value::Binary(BinaryOp::Div | BinaryOp::Rem, ..)) => return None,
                StmtKind::Assign(local, value)
                    if host.function.locals[*local].ty.is_integer()
                        && shape::is_arithmetic(host.function, value) =>
                {
                    computed.push(stmt);
                }
                StmtKind::Check(Check::InBounds { .. }) if check.is_none() && store.is_none() => {
                    check = Some((stmt, updates.len()));
                }
                StmtKind::StoreElement { .. } if store.is_none() => store = Some(stmt),
                _ => return None,
            }
        }
        Some(Arm { computed, updates, check, store: store? })
    }

    fn new_value(&self, variable: Local) -> Option<Operand> {
        self.updates.iter().find(|&&(updated, _)| updated == variable).map(|&(_, value)| value)
    }

    /// What the arm does when its check fails.
    fn failure(&self, out: &Builder) -> Block {
        let (check, earlier) = self.check.expect("the arm has a check");
        let updates = self.updates[..earlier].iter();
        let updates =
            updates.map(|&(variable, value)| out.stmt(StmtKind::Assign(variable, Value::Use(value))));
        updates.chain([check.clone()]).collect()
    }
}

fn without_branch(host: &mut Host, interior: &Interior, stmt: &Stmt) -> Option<Block> {
    let &StmtKind::If { condition, ref then, ref otherwise } = &stmt.kind else { return None };
    let &Value::Binary(op, left, right) = interior.definition(condition)? else { return None };
    let is_element = |operand| matches!(interior.definition(operand), Some(Value::LoadElement { .. }));
    (op.is_comparison() && is_element(left) && is_element(right)).then_some(())?;

    let arms = [Arm::of(host, then)?, Arm::of(host, otherwise)?];
    let [
        &StmtKind::StoreElement { rail, class, index, slot, value },
        &StmtKind::StoreElement {
            rail: other_rail,
            class: other_class,
            index: other_index,
            slot: other_slot,
            value: other,
        },
    ] = [&arms[0].store.kind, &arms[1].store.kind]
    else {
        unreachable!("an arm has a store");
    };
    let mut variables =
        Vec::from_iter(arms.iter().flat_map(|arm| &arm.updates).map(|&(variable, _)| variable));
    variables.sort_unstable();
    variables.dedup();
    let computed = Vec::from_iter(arms.iter().flat_map(|arm| &arm.computed).copied().cloned());
    if (rail, class, slot) != (other_rail, other_class, other_slot)
        || !host.function.type_of(value).is_integer()
        || arms[0].check.is_some() != arms[1].check.is_some()
        || variables.len() > MOST_VARIABLES
        || shape::size(&computed) > MOST_OPERATIONS
    {
        return None;
    }

    let mut out = Builder::new(host.function, stmt.site);
    out.block = computed;
    let choose = |out: &mut Builder, then: Operand, otherwise: Operand| {
        out.value(out.function.type_of(then), Value::Select { condition, then, otherwise })
    };
    if let [Some((first, _)), Some((second, _))] = [arms[0].check, arms[1].check] {
        let [index, length] = [0, 1].map(|position| {
            let chosen = choose(&mut out, *first.operands()[position], *second.operands()[position]);
            out.convert(Ty::U64, chosen)
        });
        // Each arm's own check then throws, from its own line. The `throw` only tells the passes that the path ends.
        let fails = out.binary(BinaryOp::Ge, index, length);
        let checks =
            StmtKind::If { condition, then: arms[0].failure(&out), otherwise: arms[1].failure(&out) };
        let then = vec![out.stmt(checks), out.stmt(StmtKind::Throw(Operand::NULL))];
        out.push(StmtKind::If { condition: fails, then, otherwise: Block::new() });
    }
    let (index, value) = (choose(&mut out, index, other_index), choose(&mut out, value, other));
    out.push(StmtKind::StoreElement { rail, class, index, slot, value });
    for variable in variables {
        let old = out.value(out.function.locals[variable].ty, Value::Use(variable.into()));
        let chosen = choose(
            &mut out,
            arms[0].new_value(variable).unwrap_or(old),
            arms[1].new_value(variable).unwrap_or(old),
        );
        out.copy(variable, chosen);
    }
    Some(out.block)
}
