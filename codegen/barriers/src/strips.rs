//! Runs an innermost counted loop strip by strip, on the core's copies of the elements that it sweeps.
//!
//! ```text
//! next = first
//! block {
//!     if the loop is short { break }
//!     loop {
//!         describe each stream, from iteration `next` on
//!         count = open_strip(iterations left); if count == 0 { break out }
//!         for count iterations { the body, with no tests for the streams' accesses }
//!         close_strip; next += count
//!     }
//! }
//! the original loop, from `next`
//! ```

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    BinaryOp, Block, Function, Intrinsic, Label, Local, Operand, Program, SecondaryMap, SiteId, StmtKind, Ty,
};

use crate::counted::Counted;
use crate::gathers::gather_ahead;
use crate::invariants::hoist_loads;
use crate::streams::{Body, Kind, Stream};
use crate::uses::{Uses, all_uses};
use crate::writer::{Ahead, Redirections, Writer};

/// What opening and closing a strip costs, in tests of the cache: by itself, and for each stream.
const STRIP_COST: usize = 64;
const STREAM_COST: usize = 48;
/// How many times more a test costs if it keeps its loop from being vectorised.
const VECTOR_GAIN: usize = 5;

pub fn run_loops_on_copies(program: &mut Program) {
    for id in Vec::from_iter(program.functions.keys()) {
        let mut body = take(&mut program.functions[id].body);
        let mut function = program.functions[id].clone();
        let all = all_uses(&function.params, &body);
        hoist_loads(program, &mut function, &all, &mut body);
        let all = all_uses(&function.params, &body);
        let gathering = gather_ahead(program, &mut function, &all, &mut body);
        let all = all_uses(&function.params, &body);
        rewrite(program, &mut function, (&all, &gathering), &mut body);
        program.functions[id] = Function { body, ..function };
    }
}

/// The `gathering` loops are strips already.
fn rewrite(
    program: &Program,
    function: &mut Function,
    (all, gathering): (&SecondaryMap<Local, Uses>, &FxHashSet<Label>),
    block: &mut Block,
) {
    for mut stmt in take(block) {
        let counted = Counted::of(&stmt, all).filter(|counted| !gathering.contains(&counted.label));
        match counted.and_then(|counted| strip_mine(program, function, all, &counted, stmt.site)) {
            Some((strips, next)) => {
                block.extend(strips);
                if let StmtKind::For(region) = &mut stmt.kind {
                    region.first = next.into();
                }
            }
            None => (stmt.blocks_mut().into_iter())
                .for_each(|inner| rewrite(program, function, (all, gathering), inner)),
        }
        block.push(stmt);
    }
}

/// Gives the code that goes before the loop, and the variable that holds the index at which that is to start.
fn strip_mine(
    program: &Program,
    function: &mut Function,
    all: &SecondaryMap<Local, Uses>,
    counted: &Counted,
    site: SiteId,
) -> Option<(Block, Local)> {
    let body = Body::of(program, function, all, counted)?;
    let streams = body.streams();
    let tests: usize = streams.iter().map(|stream| stream.tests).sum();
    // The slots of a struct share one test, and gain little from vectors.
    let gain = if body.has_only(tests) { VECTOR_GAIN * tests } else { tests };
    let fewest = ((STRIP_COST + STREAM_COST * streams.len()).checked_div(gain)? as i64).max(8);
    let definitions = body.definitions;
    if counted
        .first
        .as_int()
        .zip(counted.bound.as_int())
        .is_some_and(|(a, b)| b.saturating_sub(a) < fewest - 1)
    {
        return None;
    }

    let done = function.new_label();
    let mut out = Writer { function, site, block: Block::new(), done };
    let open = |out: &mut Writer, ahead: &mut Ahead| {
        let copies = out.describe(&streams, ahead);
        let count = out.call(
            Intrinsic::OpenStrip,
            &[Operand::long(streams.len() as i64), ahead.wanted, Operand::long(0)],
            Some(Ty::I64),
        );
        out.require(BinaryOp::Ne, count, Operand::long(0));
        (count, copies)
    };
    let close = |out: &mut Writer| {
        if streams.iter().any(|stream| stream.kind >= Kind::Write) {
            out.call(Intrinsic::CloseStrip, &[], None);
        }
    };
    let (next, _) = out.strips((counted, all), (definitions, fewest), open, close);
    Some((out.block, next))
}

impl Writer<'_> {
    /// Gives the copy that each of the streams' statements is to use.
    fn describe(&mut self, streams: &[Stream], ahead: &mut Ahead) -> Redirections {
        let (mut rails, mut copies, site) = (FxHashMap::default(), FxHashMap::default(), self.site);
        for (number, stream) in streams.iter().enumerate() {
            let (index, stride) = self.ahead(ahead, stream.index);
            let intrinsic = match stream.kind {
                Kind::Read => Intrinsic::StreamReads,
                Kind::MayRead => Intrinsic::StreamMayRead,
                Kind::Write => Intrinsic::StreamWrites,
                Kind::Overwrite => Intrinsic::StreamOverwrites,
            };
            let [number, elements] = [number as i64, stream.elements].map(Operand::long);
            self.site = stream.site;
            self.call(intrinsic, &[number, stream.rail, index, stride, elements], None);
            self.site = site;
            let copy = *rails.entry(stream.rail).or_insert_with(|| {
                self.call(Intrinsic::LocalCopy, &[stream.rail], Some(Ty::Ref(stream.class)))
            });
            copies.extend(stream.accesses.iter().map(|&access| (access, (copy, None))));
        }
        copies
    }
}
