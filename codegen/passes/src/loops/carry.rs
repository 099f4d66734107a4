//! Carries a field or an element that a loop updates, as in `c(i, j) += …`, in a variable.
//!
//! The stores stay, so memory is right for every other reader and on every way out. Only the loads go,
//! and with them the wait for each store to reach the next iteration's load.

use xten_ir::{BinaryOp, Block, Local, Operand, Stmt, StmtKind, Value};

use super::guards::Guards;
use crate::effects::Effects;
use crate::{Context, shape};

/// More would only be spilled.
const MOST_CARRIED: usize = 8;

/// Rewrites the body of a loop's fast copy, and returns how many locations it now carries.
pub fn updated_locations(context: &Context, guards: &mut Guards, body: &mut Block) -> usize {
    let (mut stored, mut loaded) = (Vec::new(), Vec::new());
    walk_hot(body, &mut |stmt| match &stmt.kind {
        StmtKind::Assign(local, value) if context.is_mutable(value) => loaded.push((*local, value.clone())),
        _ => {}
    });
    shape::walk(body, &mut |stmt| stored.extend(stored_location(stmt).map(|(location, _)| location)));
    let others = Effects::apart_from_stores(context, body);

    let mut carried: Vec<(Value, Local)> = Vec::new();
    for (local, location) in loaded {
        let is_fixed = location.operands().into_iter().all(|&operand| guards.interior.is_invariant(operand));
        if !is_fixed
            || carried.len() == MOST_CARRIED
            || !stored.contains(&location)
            || others.changes(&location)
            || carried.iter().any(|(known, _)| *known == location)
        {
            continue;
        }
        let holder = *location.operands()[0];
        let rivals: Vec<Operand> = (stored.iter().filter(|other| may_overlap(&location, other)))
            .map(|other| *other.operands()[0])
            .collect();
        if rivals.iter().any(|&rival| rival == holder || !guards.interior.is_invariant(rival))
            || !guards.require_readable(context.program, &location)
        {
            continue;
        }
        rivals.into_iter().for_each(|rival| guards.require(BinaryOp::Ne, holder, rival));
        let ty = guards.out.function.locals[local].ty;
        let (variable, first) = (guards.out.function.new_local(ty), guards.out.value(ty, location.clone()));
        guards.out.copy(variable, first);
        carried.push((location, variable));
    }
    replace(body, &carried);
    carried.len()
}

fn walk_hot(block: &[Stmt], visit: &mut impl FnMut(&Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks()
            .into_iter()
            .filter(|inner| !shape::is_cold(inner))
            .for_each(|inner| walk_hot(inner, visit));
    }
}

/// The load that would read what the statement stores, and the stored value.
fn stored_location(stmt: &Stmt) -> Option<(Value, Operand)> {
    match stmt.kind {
        StmtKind::StoreField { object, field, value } => Some((Value::LoadField { object, field }, value)),
        StmtKind::StoreElement { rail, class, index, slot, value } => {
            Some((Value::LoadElement { rail, class, index, slot }, value))
        }
        _ => None,
    }
}

/// Whether two locations that are written differently may be one.
fn may_overlap(a: &Value, b: &Value) -> bool {
    match (a, b) {
        _ if a == b => false,
        (Value::LoadField { field: f, .. }, Value::LoadField { field: g, .. }) => f == g,
        (
            Value::LoadElement { class: c, index: i, slot: s, .. },
            Value::LoadElement { class: d, index: j, slot: t, .. },
        ) => (c, s) == (d, t) && i.as_int().zip(j.as_int()).is_none_or(|(i, j)| i == j),
        _ => false,
    }
}

fn replace(block: &mut Block, carried: &[(Value, Local)]) {
    let variable_of =
        |location: &Value| carried.iter().find(|(known, _)| known == location).map(|pair| pair.1);
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| replace(inner, carried));
        if let StmtKind::Assign(_, value) = &mut stmt.kind
            && let Some(variable) = variable_of(value)
        {
            *value = Value::Use(variable.into());
        }
        let update = stored_location(&stmt).and_then(|(location, value)| {
            Some(Stmt { kind: StmtKind::Assign(variable_of(&location)?, Value::Use(value)), site: stmt.site })
        });
        block.push(stmt);
        block.extend(update);
    }
}
