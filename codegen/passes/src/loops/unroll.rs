//! Unrolls short loops with constant bounds, so that their indices become constants.

use xten_ir::{Block, Operand, Stmt, StmtKind};

use super::Host;
use crate::shape::{self, Builder};

const MOST_ITERATIONS: i64 = 8;
/// Of all the copies together.
const LARGEST: usize = 200;

pub fn fully(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::For(region) = &stmt.kind else { return None };
    let (first, last) = (region.first.as_int()?, region.last.as_int()?);
    let count = last.checked_sub(first).filter(|span| (0..MOST_ITERATIONS).contains(span))? as usize + 1;
    let only_computes = !shape::any(&region.body, &|stmt| {
        shape::is_loop(stmt)
            || (matches!(stmt.kind, StmtKind::Call { .. }) && !shape::is_removable(stmt) && count > 2)
    });
    if !only_computes
        || count * shape::size(&region.body) > LARGEST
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
