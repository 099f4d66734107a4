//! Runs a long `for (i in a..b) async S`, or a rectangular nest of such loops, as a bounded number of activities,
//! each of which takes a box of iterations. That is one of the legal schedules, provided that `S` never waits.

use xten_ir::{Async, BinaryOp, Block, Callee, For, Label, Operand, Program, Stmt, StmtKind, Ty, Value};

use super::{Host, Interior};
use crate::effects::Effects;
use crate::shape::{self, Builder};

/// Enough to balance uneven iterations, and few enough for a short loop.
const CHUNKS_FOR_A_WORKER: i64 = 32;

/// A loop of the nest, and what its body computes before the next loop or the `async`.
struct Level<'a> {
    region: &'a For,
    prelude: &'a [Stmt],
}

/// How the iterations of a level are cut. Offsets from the first index are unsigned, so that no range is too
/// long for them.
struct Cut {
    first: Operand,
    span: Operand,
    chunk_span: Operand,
    chunk_size: Operand,
    last_chunk: Operand,
}

pub fn asyncs(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let (levels, last) = nest(host, stmt)?;
    let StmtKind::Async(spawn) = &last.kind else { return None };
    let interior = Interior::of(stmt, host.variables);
    let is_fixed =
        |level: &Level| interior.is_invariant(level.region.first) && interior.is_invariant(level.region.last);
    if !spawn.clocks.is_empty()
        || !spawn.counted
        || !levels[1..].iter().all(is_fixed)
        || Effects::of_block(host.context, &spawn.body).interacts
    {
        return None;
    }

    let mut out = Builder::new(host.function, last.site);
    let (label, workers) = (out.function.new_label(), out.function.new_local(Ty::I64));
    let callee = Callee::Service { name: "worker_count".into(), pure: true };
    out.push(StmtKind::Call { results: [workers].into_iter().collect(), callee, args: Default::default() });
    let budget = out.binary(BinaryOp::Mul, workers.into(), Operand::long(CHUNKS_FOR_A_WORKER));
    let mut budget = out.convert(Ty::U64, budget);
    let cuts: Vec<Cut> = levels.iter().map(|level| cut(&mut out, level.region, &mut budget, label)).collect();
    let before = std::mem::take(&mut out.block);

    // An iteration's exception still ends an activity of its own, and the others go on.
    let activity =
        |body| StmtKind::Async(Box::new(Async { clocks: Default::default(), counted: true, body }));
    let exception = out.function.new_local(Ty::Ref(Program::THROWABLE));
    let handler = vec![out.stmt(activity(vec![out.stmt(StmtKind::Throw(exception.into()))]))];
    let mut work = out.stmt(StmtKind::Try { body: spawn.body.clone(), exception, handler });
    let chunks: Vec<_> = cuts.iter().map(|_| out.function.new_local(Ty::I64)).collect();
    for ((level, cut), &chunk) in levels.iter().zip(&cuts).zip(&chunks).rev() {
        let ty = out.function.type_of(level.region.first);
        let [first, last] = ends(&mut out, cut, chunk.into()).map(|end| out.convert(ty, end));
        let body = [level.prelude, &[work]].concat();
        work = out.stmt(StmtKind::For(Box::new(For { first, last, body, ..*level.region })));
    }
    out.push(activity(vec![work]));
    for (cut, index) in cuts.iter().zip(chunks).rev() {
        let (label, body) = (out.function.new_label(), std::mem::take(&mut out.block));
        out.push(StmtKind::For(Box::new(For {
            label,
            index,
            first: Operand::long(0),
            last: cut.last_chunk,
            body,
        })));
    }
    Some(vec![Stmt { kind: StmtKind::Block { label, body: [before, out.block].concat() }, site: stmt.site }])
}

/// The loops that only compute and enter the next, and the statement that ends the innermost.
fn nest<'a>(host: &Host, mut stmt: &'a Stmt) -> Option<(Vec<Level<'a>>, &'a Stmt)> {
    let movable = |stmt: &Stmt| {
        matches!(&stmt.kind, StmtKind::Assign(local, value)
            if !host.variables.contains(*local) && shape::is_arithmetic(host.function, value))
    };
    let mut levels = Vec::new();
    while let StmtKind::For(region) = &stmt.kind {
        let (last, prelude) = region.body.split_last().filter(|(_, prelude)| prelude.iter().all(movable))?;
        levels.push(Level { region, prelude });
        stmt = last;
    }
    (!levels.is_empty()).then_some((levels, stmt))
}

/// Leaves `empty` if the loop has no iterations. What it does not use of the budget is left for the inner loops.
fn cut(out: &mut Builder, region: &For, budget: &mut Operand, empty: Label) -> Cut {
    let enters = out.binary(BinaryOp::Le, region.first, region.last);
    out.require(enters, true, empty);
    let [first, last] = [region.first, region.last].map(|end| out.convert(Ty::U64, end));
    let one = Operand::int(Ty::U64, 1);
    let span = out.binary(BinaryOp::Sub, last, first);
    // With a budget of at least 2, no size wraps.
    let chunk_span = out.binary(BinaryOp::Div, span, *budget);
    let chunk_size = out.binary(BinaryOp::Add, chunk_span, one);
    let last_chunk = out.binary(BinaryOp::Div, span, chunk_size);
    let count = out.binary(BinaryOp::Add, last_chunk, one);
    let share = out.binary(BinaryOp::Div, *budget, count);
    let is_spent = out.binary(BinaryOp::Eq, share, one);
    let two = Operand::int(Ty::U64, 2);
    *budget = out.value(Ty::U64, Value::Select { condition: is_spent, then: two, otherwise: share });
    Cut { first, span, chunk_span, chunk_size, last_chunk: out.convert(Ty::I64, last_chunk) }
}

/// The first and last index of a chunk.
fn ends(out: &mut Builder, cut: &Cut, chunk: Operand) -> [Operand; 2] {
    let number = out.convert(Ty::U64, chunk);
    let offset = out.binary(BinaryOp::Mul, number, cut.chunk_size);
    let left = out.binary(BinaryOp::Sub, cut.span, offset);
    let is_last = out.binary(BinaryOp::Lt, left, cut.chunk_span);
    let own_span =
        out.value(Ty::U64, Value::Select { condition: is_last, then: left, otherwise: cut.chunk_span });
    let from = out.binary(BinaryOp::Add, cut.first, offset);
    [from, out.binary(BinaryOp::Add, from, own_span)]
}
