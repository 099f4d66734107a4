//! Unrolls short loops with constant bounds, so that their indices become constants.

use xten_ir::{Block, EntitySet, Local, Operand, Stmt, StmtKind, Value};

use super::Host;
use crate::scalars::MOST_RAIL_SLOTS;
use crate::shape::{self, Builder};

const MOST_ITERATIONS: i64 = 8;
/// Of all the copies together.
const LARGEST: usize = 200;
/// The same, if constant indices may let a rail be replaced by locals.
const LARGEST_WITH_SHORT_RAIL: usize = 3000;

/// The rails that the block makes with a small constant length.
pub fn short_rails(block: &[Stmt]) -> EntitySet<Local> {
    let mut rails = EntitySet::new();
    shape::walk(block, &mut |stmt| {
        if let StmtKind::Assign(local, Value::NewRail { length, .. }) = stmt.kind
            && length.as_int().is_some_and(|length| length <= MOST_RAIL_SLOTS as i64)
        {
            rails.insert(local);
        }
    });
    rails
}

pub fn fully(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::For(region) = &stmt.kind else { return None };
    let (first, last) = (region.first.as_int()?, region.last.as_int()?);
    let count = last.checked_sub(first).filter(|span| (0..MOST_ITERATIONS).contains(span))? as usize + 1;
    let only_computes = !shape::any(&region.body, &|stmt| {
        shape::is_loop(stmt)
            || (matches!(stmt.kind, StmtKind::Call { .. }) && !shape::is_removable(stmt) && count > 2)
    });
    let indexes_short_rail = shape::any(&region.body, &|stmt| {
        matches!(stmt.kind, StmtKind::StoreElement { rail, index, .. } | StmtKind::Assign(_, Value::LoadElement { rail, index, .. })
            if index.as_int().is_none() && rail.as_local().is_some_and(|rail| host.short_rails.contains(rail)))
    });
    let largest = if indexes_short_rail { LARGEST_WITH_SHORT_RAIL } else { LARGEST };
    if !only_computes
        || count * shape::size(&region.body) > largest
        || shape::has_outlined_region(&region.body)
    {
        return None;
    }

    let mut out = Builder::new(host.function, stmt.site);
    let next = out.function.new_label();
    let mut iteration = out.stmt(StmtKind::Block { label: next, body: region.body.clone() });
    iteration.walk_mut(&mut |inner| {
        if inner.kind == StmtKind::Continue(region.label) {
            inner.kind = StmtKind::Break(next);
        }
    });
    for value in first..=last {
        out.copy(region.index, Operand::int(out.function.type_of(region.first), value));
        let copy = shape::duplicate(out.function, &iteration);
        out.block.push(copy);
    }
    Some(vec![Stmt { kind: StmtKind::Block { label: region.label, body: out.block }, site: stmt.site }])
}
