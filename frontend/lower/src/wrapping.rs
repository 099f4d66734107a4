//! The one place where the analyses and the code generator want different IR.
//!
//! `for (var i = a; i <= b; i++)` never ends if `b` is the greatest integer: `i` wraps round. The analyses
//! assume that nothing overflows, and are given a `For`. Compiled code must do as the source says.

use std::collections::BTreeSet;

use xten_ir::{BinaryOp, For, Function, Operand, Program, SiteId, Stmt, StmtKind, Ty, Value};

/// Makes a plain `Loop` of each of [`Program::wrapping_loops`]. Call it after the analyses.
pub fn let_counters_wrap(program: &mut Program) {
    let sites = std::mem::take(&mut program.wrapping_loops);
    let functions: BTreeSet<_> = sites.iter().map(|&site| program.sites[site].function).collect();
    for id in functions {
        let function = &mut program.functions[id];
        let mut body = std::mem::take(&mut function.body);
        open_all(function, &mut body, &|site| sites.contains(&site));
        function.body = body;
    }
}

fn open_all(function: &mut Function, block: &mut Vec<Stmt>, wraps: &dyn Fn(SiteId) -> bool) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| open_all(function, inner, wraps));
        match stmt.kind {
            StmtKind::For(region) if wraps(stmt.site) => block.extend(open(function, *region, stmt.site)),
            _ => block.push(stmt),
        }
    }
}

/// Lowering has seen to it that the body does not assign `last`.
fn open(function: &mut Function, region: For, site: SiteId) -> [Stmt; 2] {
    let For { label, index, first, last, mut body } = region;
    let stmt = |kind| Stmt { kind, site };
    let end_of_body = function.new_label();
    let mut continues = false;
    for outer in &mut body {
        outer.walk_mut(&mut |inner| {
            if inner.kind == StmtKind::Continue(label) {
                (inner.kind, continues) = (StmtKind::Break(end_of_body), true);
            }
        });
    }
    if continues {
        body = vec![stmt(StmtKind::Block { label: end_of_body, body })];
    }
    let goes_on = function.new_local(Ty::Bool);
    let test = [
        StmtKind::Assign(goes_on, Value::Binary(BinaryOp::Le, index.into(), last)),
        StmtKind::If {
            condition: goes_on.into(),
            then: Vec::new(),
            otherwise: vec![stmt(StmtKind::Break(label))],
        },
    ];
    let one = Operand::int(function.locals[index].ty, 1);
    let step = stmt(StmtKind::Assign(index, Value::Binary(BinaryOp::Add, index.into(), one)));
    let body = test.map(stmt).into_iter().chain(body).chain([step]).collect();
    [StmtKind::Assign(index, Value::Use(first)), StmtKind::Loop { label, body }].map(stmt)
}
