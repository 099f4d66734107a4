//! Runs a long `for (i in a..b) async S` as a bounded number of activities, each of which takes a
//! range of iterations. That is one of the legal schedules, provided that `S` never waits.

use xten_ir::{Async, BinaryOp, Block, For, Operand, Program, Stmt, StmtKind, Ty, Value};

use super::Host;
use crate::effects::Effects;
use crate::shape::{self, Builder};

/// At most 2 to this power of activities: enough to balance uneven iterations over many cores.
const CHUNK_BITS: i64 = 10;

pub fn asyncs(host: &mut Host, stmt: &Stmt) -> Option<Block> {
    let StmtKind::For(region) = &stmt.kind else { return None };
    let (Stmt { kind: StmtKind::Async(spawn), site: spawn_site }, prelude) = region.body.split_last()? else {
        return None;
    };
    let movable = |stmt: &Stmt| {
        matches!(&stmt.kind, StmtKind::Assign(local, value)
            if !host.variables.contains(*local) && shape::is_arithmetic(host.function, value))
    };
    if !spawn.clocks.is_empty()
        || !spawn.counted
        || !prelude.iter().all(movable)
        || Effects::of_block(host.context, &spawn.body).interacts
    {
        return None;
    }

    let ty = host.function.type_of(region.first);
    let mut out = Builder::new(host.function, *spawn_site);
    let enters = out.binary(BinaryOp::Le, region.first, region.last);
    let label = out.function.new_label();
    out.require(enters, true, label);
    // Offsets from the first index are unsigned, so that no range is too long for them.
    let [first, last] = [region.first, region.last].map(|end| out.convert(Ty::U64, end));
    let one = Operand::int(Ty::U64, 1);
    let span = out.binary(BinaryOp::Sub, last, first);
    let chunk_span = out.binary(BinaryOp::Shr, span, Operand::int(Ty::U64, CHUNK_BITS));
    let chunk_size = out.binary(BinaryOp::Add, chunk_span, one);
    let last_chunk = out.binary(BinaryOp::Div, span, chunk_size);
    let last_chunk = out.convert(Ty::I64, last_chunk);
    let before = std::mem::take(&mut out.block);

    let chunk = out.function.new_local(Ty::I64);
    let number = out.convert(Ty::U64, chunk.into());
    let offset = out.binary(BinaryOp::Mul, number, chunk_size);
    let left = out.binary(BinaryOp::Sub, span, offset);
    let is_last = out.binary(BinaryOp::Lt, left, chunk_span);
    let own_span =
        out.value(Ty::U64, Value::Select { condition: is_last, then: left, otherwise: chunk_span });
    let from = out.binary(BinaryOp::Add, first, offset);
    let to = out.binary(BinaryOp::Add, from, own_span);
    let [from, to] = [from, to].map(|end| out.convert(ty, end));
    let mut spawner = std::mem::take(&mut out.block);

    // An iteration's exception still ends an activity of its own, and the others go on.
    let activity =
        |body| StmtKind::Async(Box::new(Async { clocks: Default::default(), counted: true, body }));
    let exception = out.function.new_local(Ty::Ref(Program::THROWABLE));
    let handler = vec![out.stmt(activity(vec![out.stmt(StmtKind::Throw(exception.into()))]))];
    let mut body = prelude.to_vec();
    body.push(out.stmt(StmtKind::Try { body: spawn.body.clone(), exception, handler }));
    let inner = For { label: region.label, index: region.index, first: from, last: to, body };
    spawner.push(out.stmt(activity(vec![out.stmt(StmtKind::For(Box::new(inner)))])));

    out.block = before;
    let outer = out.function.new_label();
    out.push(StmtKind::For(Box::new(For {
        label: outer,
        index: chunk,
        first: Operand::long(0),
        last: last_chunk,
        body: spawner,
    })));
    Some(vec![Stmt { kind: StmtKind::Block { label, body: out.block }, site: stmt.site }])
}
