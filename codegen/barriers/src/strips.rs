//! Runs a counted loop strip by strip, on the core's copies of the elements that it sweeps.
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
//!
//! In a rectangular nest, the outermost loop that can be is cut. All that its inner loops access in one of its
//! iterations then counts as that iteration's part of a stream.

use std::mem::{replace, take};

use rustc_hash::FxHashSet;
use xten_ir::{
    BinaryOp, Block, Function, Intrinsic, Label, Local, Operand, Program, SecondaryMap, SiteId, StmtKind, Ty,
};

use crate::changes::Changes;
use crate::counted::Counted;
use crate::gathers::gather_ahead;
use crate::invariants::hoist_loads;
use crate::streams::{Body, InnerLoop, Kind, Stream, only_throws};
use crate::uses::{Uses, all_uses};
use crate::windows::Nest;
use crate::writer::{Ahead, Motion, Redirection, Redirections, Writer};

/// What opening and closing a strip costs, in tests of the cache: by itself, and for each stream.
const STRIP_COST: usize = 64;
const STREAM_COST: usize = 48;
/// How many times more a test costs if it keeps its loop from being vectorised.
const VECTOR_GAIN: usize = 5;
/// The limit of an inner loop's iterations, of its steps, and of the elements that it spans.
const LONGEST_INNER: i64 = 1 << 20;
/// What inner loops span is fetched whole, so it may be only this many times what they access, and a little more.
const SPARSEST_INNER: i64 = 8;
const SMALL_SPAN: i64 = 256;

pub fn run_loops_on_copies(program: &mut Program) {
    for id in Vec::from_iter(program.functions.keys()) {
        let mut body = take(&mut program.functions[id].body);
        let mut function = program.functions[id].clone();
        let all = all_uses(&function.params, &body);
        hoist_loads(program, &mut function, &all, &mut body);
        let all = all_uses(&function.params, &body);
        let gathering = gather_ahead(program, &mut function, &all, &mut body);
        let all = all_uses(&function.params, &body);
        rewrite(program, &mut function, (&all, &gathering), (&mut body, None));
        program.functions[id] = Function { body, ..function };
    }
}

/// The `gathering` loops are strips already.
fn rewrite(
    program: &Program,
    function: &mut Function,
    (all, gathering): (&SecondaryMap<Local, Uses>, &FxHashSet<Label>),
    (block, mut nest): (&mut Block, Option<&mut Nest>),
) {
    for mut stmt in take(block) {
        let counted = Counted::of(&stmt, all).filter(|counted| !gathering.contains(&counted.label));
        let strips =
            counted.and_then(|it| strip_mine(program, function, all, (&it, stmt.site), nest.as_deref_mut()));
        let changes = if nest.is_none() { Changes::of_loop(function, &stmt) } else { None };
        if let Some((strips, next)) = strips {
            block.extend(strips);
            if let StmtKind::For(region) = &mut stmt.kind {
                region.first = next.into();
            }
        }
        let mut own = changes.filter(|changes| !changes.allocates).map(Nest::new);
        for inner in stmt.blocks_mut().into_iter().filter(|inner| !only_throws(inner)) {
            rewrite(program, function, (all, gathering), (inner, own.as_mut().or(nest.as_deref_mut())));
        }
        if let Some(own) = own {
            stmt.blocks_mut().into_iter().for_each(|inner| own.end_windows(inner));
            block.extend(own.before);
        }
        block.push(stmt);
    }
}

/// Gives the code that goes before the loop, and the variable that holds the index at which that is to start.
fn strip_mine(
    program: &Program,
    function: &mut Function,
    all: &SecondaryMap<Local, Uses>,
    (counted, site): (&Counted, SiteId),
    nest: Option<&mut Nest>,
) -> Option<(Block, Local)> {
    let body = Body::of(program, function, all, counted)?;
    let mut streams = body.streams();
    let tests: usize = streams.iter().map(|stream| stream.tests).sum();
    // The slots of a struct share one test, and gain little from vectors.
    let gain = if body.has_only(tests) { VECTOR_GAIN * tests } else { tests };
    let fewest = ((STRIP_COST + STREAM_COST * streams.len()).checked_div(gain)? as i64).max(8);
    let constant_span =
        |first: Operand, last: Operand| Some(last.as_int()?.saturating_sub(first.as_int()?).max(0));
    let inner = body.inner_loops.iter().map(|inner| constant_span(inner.first, inner.last));
    let known_iterations = (inner.chain([constant_span(counted.first, counted.bound)]))
        .try_fold(1, |product: i64, span| Some(product.saturating_mul(span?.saturating_add(1))));
    if known_iterations.is_some_and(|count| count < fewest) || !body.serves_inner_loops(&streams) {
        return None;
    }
    let nest = nest.filter(|nest| nest.suits(counted, &body, &streams));
    let (definitions, inner_loops) = (body.definitions, body.inner_loops);

    let done = function.new_label();
    let mut out = Writer { function, site, block: Block::new(), done };
    let window = nest.map(|nest| nest.add_window(&mut out, &streams));
    // A window may reach past the loop's end.
    streams.iter_mut().filter(|_| window.is_some()).for_each(|stream| stream.kind = Kind::MayRead);
    let open_strip = |out: &mut Writer, ahead: &mut Ahead, wanted: Operand| {
        let inner_iterations = out.count_inner_loops(&inner_loops, ahead);
        if !inner_loops.is_empty() {
            let iterations = out.binary(BinaryOp::Mul, wanted, inner_iterations);
            out.require(BinaryOp::Ge, iterations, Operand::long(fewest));
        }
        out.describe(&streams, ahead, inner_iterations);
        let movable = streams.iter().enumerate().map(|(number, it)| i64::from(it.is_movable) << number).sum();
        let args = [Operand::long(streams.len() as i64), wanted, Operand::long(movable)];
        let count = out.call(Intrinsic::OpenStrip, &args, Some(Ty::I64));
        out.require(BinaryOp::Ne, count, Operand::long(0));
        count
    };
    let open = |out: &mut Writer, ahead: &mut Ahead| {
        let count = match window {
            Some(window) => {
                let position = out.ahead(ahead, streams[0].index).first;
                out.enter_strip_window(window, (position, fewest), ahead, open_strip)
            }
            None => open_strip(out, ahead, ahead.wanted),
        };
        (count, out.redirect(&streams))
    };
    let close = |out: &mut Writer| {
        if streams.iter().any(|stream| stream.kind.writes()) {
            out.call(Intrinsic::CloseStrip, &[], None);
        }
    };
    let fewest_outer = if inner_loops.is_empty() && window.is_none() { fewest } else { 1 };
    let (next, _) = out.strips((counted, all), (definitions, fewest_outer), open, close);
    Some((out.block, next))
}

impl Writer<'_> {
    /// Gives the sum of their iterations. None of them is empty.
    fn count_inner_loops(&mut self, inner_loops: &[InnerLoop], ahead: &mut Ahead) -> Operand {
        let mut iterations = Operand::long(inner_loops.len() as i64);
        for inner in inner_loops {
            let [first, last] = [inner.first, inner.last].map(|end| self.ahead(ahead, end).first);
            let [wide_first, wide_last] = [first, last].map(|end| self.convert(Ty::I64, end));
            self.require(BinaryOp::Le, wide_first, wide_last);
            let span = self.binary(BinaryOp::Sub, wide_last, wide_first);
            self.require_within(span, 0..LONGEST_INNER);
            ahead.inner_spans.push(span);
            let ty = self.function.type_of(first);
            let mut steps = vec![Operand::int(ty, 0); ahead.inner_spans.len()];
            steps.push(Operand::int(ty, 1));
            ahead.known.insert(inner.index, Motion { first, steps });
            iterations = self.binary(BinaryOp::Add, iterations, span);
        }
        iterations
    }

    /// The lowest index that the inner loops give a stream, and how many elements they span from there.
    fn span(
        &mut self,
        stream: &Stream,
        index: &Motion,
        ahead: &Ahead,
        inner_iterations: Operand,
    ) -> [Operand; 2] {
        let (elements, steps) = (Operand::long(stream.elements), &index.steps[1..]);
        if steps.iter().all(|step| step.as_int() == Some(0)) {
            return [index.first, elements];
        }
        steps.iter().for_each(|&step| self.require_within(step, -LONGEST_INNER..LONGEST_INNER));
        if stream.kind >= Kind::Write {
            // It must leave no gap.
            let [back, forth] = self.reach(steps, &vec![Operand::long(1); steps.len()]);
            let total = self.binary(BinaryOp::Sub, forth, back);
            self.require(BinaryOp::Le, total, elements);
        }
        let [back, forth] = self.reach(steps, &ahead.inner_spans);
        let travel = self.binary(BinaryOp::Sub, forth, back);
        self.require(BinaryOp::Lt, travel, Operand::long(LONGEST_INNER));
        let most =
            self.binary(BinaryOp::Mul, inner_iterations, Operand::long(SPARSEST_INNER * stream.elements));
        let most = self.binary(BinaryOp::Add, most, Operand::long(SMALL_SPAN));
        self.require(BinaryOp::Le, travel, most);
        [self.binary(BinaryOp::Add, index.first, back), self.binary(BinaryOp::Add, travel, elements)]
    }

    fn describe(&mut self, streams: &[Stream], ahead: &mut Ahead, inner_iterations: Operand) {
        for (number, stream) in (0..).zip(streams) {
            let index = self.ahead(ahead, stream.index);
            let [first, elements] = self.span(stream, &index, ahead, inner_iterations);
            let intrinsic = match stream.kind {
                Kind::Read => Intrinsic::StreamReads,
                Kind::MayRead => Intrinsic::StreamMayRead,
                Kind::MayWrite => Intrinsic::StreamMayWrite,
                Kind::Write => Intrinsic::StreamWrites,
                Kind::Overwrite => Intrinsic::StreamOverwrites,
            };
            let site = replace(&mut self.site, stream.site);
            self.call(
                intrinsic,
                &[Operand::long(number), stream.rail, first, index.steps[0], elements],
                None,
            );
            self.site = site;
        }
    }

    /// Gives the copy that each of the streams' statements is to use in the open strip.
    fn redirect(&mut self, streams: &[Stream]) -> Redirections {
        let (mut copies, mut redirections) = (Vec::<Operand>::new(), Redirections::default());
        for (number, stream) in streams.iter().enumerate() {
            let (args, ty) = ([Operand::long(number as i64), stream.rail], Some(Ty::Ref(stream.class)));
            // The runtime keeps streams that meet together. With one name, the vectoriser knows that they do.
            let shares = |other: &Stream| {
                if stream.is_movable { other.meets(stream) } else { other.rail == stream.rail }
            };
            let rail = match streams[..number].iter().position(shares) {
                Some(earlier) => copies[earlier],
                None if stream.is_movable => self.call(Intrinsic::StreamCopy, &args, ty),
                None => self.call(Intrinsic::LocalCopy, &[stream.rail], ty),
            };
            copies.push(rail);
            let marks = (stream.kind == Kind::MayWrite).then(|| self.call(Intrinsic::StreamMarks, &args, ty));
            let redirection = Redirection { rail, index: None, marks };
            redirections.extend(stream.accesses.iter().map(|&access| (access, redirection)));
        }
        redirections
    }
}
