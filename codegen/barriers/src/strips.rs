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
    BinaryOp, Block, Callee, For, Function, Intrinsic, Label, Local, Operand, Program, SecondaryMap, SiteId,
    Stmt, StmtKind, Ty, UnaryOp, Value,
};

use crate::streams::{self, Body, Kind, Stream};

/// A strip that spares fewer tests than this does not pay for its call.
const FEWEST_ACCESSES: usize = 128;
/// Below this many iterations, no sum or product of the guards overflows.
const MOST_ITERATIONS: i64 = 1 << 31;
/// A larger body is not worth having twice.
const LARGEST_BODY: usize = 2000;

/// How often a function assigns and reads each local.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Uses {
    assignments: u32,
    reads: u32,
}

fn uses(block: &[Stmt], note: &mut impl FnMut(Local, Uses)) {
    let mut visit = |stmt: &Stmt| {
        stmt.assigned().into_iter().for_each(|&local| note(local, Uses { assignments: 1, reads: 0 }));
        let read = stmt.operands().into_iter().filter_map(|operand| operand.as_local());
        read.for_each(|local| note(local, Uses { assignments: 0, reads: 1 }));
    };
    block.iter().for_each(|stmt| stmt.walk(&mut visit));
}

impl std::ops::AddAssign for Uses {
    fn add_assign(&mut self, more: Self) {
        *self = Self { assignments: self.assignments + more.assignments, reads: self.reads + more.reads };
    }
}

pub fn run_loops_on_copies(program: &mut Program) {
    for id in Vec::from_iter(program.functions.keys()) {
        let mut body = take(&mut program.functions[id].body);
        let mut function = program.functions[id].clone();
        let mut all = SecondaryMap::<Local, Uses>::new();
        function.params.iter().for_each(|&param| all[param].assignments = 1);
        uses(&body, &mut |local, more| all[local] += more);
        rewrite(program, &mut function, &all, &mut body);
        program.functions[id] = Function { body, ..function };
    }
}

fn rewrite(program: &Program, function: &mut Function, all: &SecondaryMap<Local, Uses>, block: &mut Block) {
    for mut stmt in take(block) {
        match Counted::of(&stmt, all)
            .and_then(|counted| strip_mine(program, function, all, &counted, stmt.site))
        {
            Some((strips, next)) => {
                block.extend(strips);
                if let StmtKind::For(region) = &mut stmt.kind {
                    region.first = next.into();
                }
            }
            None => stmt.blocks_mut().into_iter().for_each(|inner| rewrite(program, function, all, inner)),
        }
        block.push(stmt);
    }
}

/// A loop whose `index` grows from `first` by `step`, for as long as it passes `test` against `bound`.
struct Counted<'a> {
    label: Label,
    index: Local,
    first: Operand,
    step: i64,
    test: BinaryOp,
    bound: Operand,
    /// The variable that the body itself keeps the next index in, unless the loop is a `For`.
    counter: Option<Local>,
    body: &'a [Stmt],
}

impl<'a> Counted<'a> {
    fn of(stmt: &'a Stmt, all: &SecondaryMap<Local, Uses>) -> Option<Self> {
        use StmtKind::{Assign, Break, Continue, If, Loop};
        let (label, whole) = match &stmt.kind {
            StmtKind::For(region) => {
                let For { label, index, first, last: bound, ref body } = **region;
                return Some(Self {
                    label,
                    index,
                    first,
                    step: 1,
                    test: BinaryOp::Le,
                    bound,
                    counter: None,
                    body,
                });
            }
            Loop { label, body } => (*label, body),
            _ => return None,
        };
        // `for (…; i < n; i += step)`, as the optimiser leaves it.
        let [read, compare, exit, body @ ..] = &whole[..] else { return None };
        let (
            &Assign(index, Value::Use(first @ Operand::Local(counter))),
            &Assign(goes_on, Value::Binary(test @ (BinaryOp::Lt | BinaryOp::Le), tested, bound)),
            If { condition, then, otherwise },
        ) = (&read.kind, &compare.kind, &exit.kind)
        else {
            return None;
        };
        let definition = |wanted: Local| {
            body.iter().find_map(|stmt| match &stmt.kind {
                Assign(local, value) if *local == wanted => Some(value),
                _ => None,
            })
        };
        let &Value::Use(Operand::Local(next)) = definition(counter)? else { return None };
        let &Value::Binary(BinaryOp::Add, from, step) = definition(next)? else { return None };
        let (mut inside, mut continues) = (FxHashMap::<Local, Uses>::default(), false);
        uses(whole, &mut |local, more| *inside.entry(local).or_default() += more);
        stmt.walk(&mut |stmt| continues |= stmt.kind == Continue(label));
        let step = step.as_int().filter(|step| (1..1 << 20).contains(step))?;
        let is_plain = (tested, from, *condition) == (index.into(), index.into(), goes_on.into())
            && then.is_empty()
            && matches!(&otherwise[..], [only] if only.kind == Break(label))
            && !continues
            && [all[index].assignments, all[next].assignments, inside[&counter].assignments] == [1; 3]
            && all[goes_on].reads == 1
            && bound.as_local().is_none_or(|bound| inside[&bound].assignments == 0);
        is_plain.then_some(Self { label, index, first, step, test, bound, counter: Some(counter), body })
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
    let ty = function.locals[counted.index].ty;
    let mut size = 0;
    counted.body.iter().for_each(|stmt| stmt.walk(&mut |_| size += 1));
    if !matches!(ty, Ty::I32 | Ty::I64) || size > LARGEST_BODY {
        return None;
    }
    let is_single = |local: Local| all[local].assignments == 1;
    let body = Body::new(program, function, &is_single, (counted.label, counted.index), counted.body)?;
    let (streams, definitions) = (body.streams(), body.definitions);
    let accesses: usize = streams.iter().map(|stream| stream.accesses.len()).sum();
    let fewest = (FEWEST_ACCESSES.checked_div(accesses)? as i64).max(4);
    if counted
        .first
        .as_int()
        .zip(counted.bound.as_int())
        .is_some_and(|(a, b)| b.saturating_sub(a) < fewest - 1)
    {
        return None;
    }

    let (done, again) = (function.new_label(), function.new_label());
    let next = counted.counter.unwrap_or_else(|| function.new_local(ty));
    let left = function.new_local(Ty::I64);
    let mut out = Writer { function, site, block: Block::new(), done };
    if counted.counter.is_none() {
        out.push(StmtKind::Assign(next, Value::Use(counted.first)));
    }
    let before = take(&mut out.block);
    let iterations = out.iterations(counted, fewest);
    out.push(StmtKind::Assign(left, Value::Use(iterations)));
    let guards = take(&mut out.block);

    let (start, wanted) =
        (out.value(ty, Value::Use(next.into())), out.value(Ty::I64, Value::Use(left.into())));
    let known = FxHashMap::from_iter([(counted.index, (start, Operand::int(ty, counted.step)))]);
    let copies = out.describe(&streams, &mut Ahead { definitions, known, wanted });
    let count = out.call(Intrinsic::OpenStrip, &[Operand::long(streams.len() as i64), wanted], Some(Ty::I64));
    out.require(BinaryOp::Ne, count, Operand::long(0));
    out.strip(counted, all, (start, count), &copies);
    if streams.iter().any(|stream| stream.kind >= Kind::Write) {
        out.call(Intrinsic::CloseStrip, &[], None);
    }
    if counted.counter.is_none() {
        let narrow = out.convert(ty, count);
        let following = out.binary(BinaryOp::Add, start, narrow);
        out.push(StmtKind::Assign(next, Value::Use(following)));
    }
    let rest = out.binary(BinaryOp::Sub, wanted, count);
    out.push(StmtKind::Assign(left, Value::Use(rest)));
    out.require(BinaryOp::Ne, rest, Operand::long(0));

    let strips = std::mem::replace(&mut out.block, guards);
    out.push(StmtKind::Loop { label: again, body: strips });
    let guarded = std::mem::replace(&mut out.block, before);
    out.push(StmtKind::Block { label: done, body: guarded });
    Some((out.block, next))
}

/// The loop's index arithmetic, done ahead of a strip.
struct Ahead {
    definitions: FxHashMap<Local, (Value, bool)>,
    /// Each local's value in the first iteration, and its step.
    known: FxHashMap<Local, (Operand, Operand)>,
    /// The iterations that are left.
    wanted: Operand,
}

struct Writer<'a> {
    function: &'a mut Function,
    site: SiteId,
    block: Block,
    /// Leaving this goes on with the original loop.
    done: Label,
}

impl Writer<'_> {
    fn push(&mut self, kind: StmtKind) {
        self.block.push(Stmt { kind, site: self.site });
    }

    fn value(&mut self, ty: Ty, value: Value) -> Operand {
        let local = self.function.new_local(ty);
        self.push(StmtKind::Assign(local, value));
        local.into()
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = if op.is_comparison() { Ty::Bool } else { self.function.type_of(left) };
        match (op, left.as_int(), right.as_int()) {
            (BinaryOp::Add | BinaryOp::Sub, _, Some(0)) | (BinaryOp::Mul | BinaryOp::Div, _, Some(1)) => left,
            (BinaryOp::Add, Some(0), _) | (BinaryOp::Mul, Some(1), _) => right,
            _ => self.value(ty, Value::Binary(op, left, right)),
        }
    }

    fn convert(&mut self, ty: Ty, operand: Operand) -> Operand {
        match operand.as_int() {
            _ if self.function.type_of(operand) == ty => operand,
            Some(constant) => Operand::int(ty, ty.wrap(constant)),
            None => self.value(ty, Value::Unary(UnaryOp::Convert, operand)),
        }
    }

    fn call(&mut self, intrinsic: Intrinsic, args: &[Operand], result: Option<Ty>) -> Operand {
        let result = result.map(|ty| self.function.new_local(ty));
        let callee = Callee::Intrinsic(intrinsic);
        self.push(StmtKind::Call { results: result.into_iter().collect(), callee, args: args.into() });
        result.map_or(Operand::NULL, Operand::from)
    }

    fn require(&mut self, op: BinaryOp, left: Operand, right: Operand) {
        let condition = self.binary(op, left, right);
        let otherwise = vec![Stmt { kind: StmtKind::Break(self.done), site: self.site }];
        self.push(StmtKind::If { condition, then: Vec::new(), otherwise });
    }

    /// The number of iterations, which is at least `fewest`. The index does not wrap round after the last.
    fn iterations(&mut self, counted: &Counted, fewest: i64) -> Operand {
        let (ty, step) = (self.function.type_of(counted.bound), counted.step);
        let [first, bound] = [counted.first, counted.bound].map(|end| self.convert(Ty::I64, end));
        let span = self.binary(BinaryOp::Sub, bound, first);
        let span = self.binary(BinaryOp::Sub, span, Operand::long((counted.test == BinaryOp::Lt).into()));
        self.require(BinaryOp::Ge, span, Operand::long((fewest - 1) * step));
        self.require(BinaryOp::Lt, span, Operand::long(MOST_ITERATIONS - 1));
        self.require(BinaryOp::Le, first, bound);
        let greatest = if ty == Ty::I32 { i32::MAX.into() } else { i64::MAX };
        self.require(BinaryOp::Le, bound, Operand::long(greatest - step));
        let steps = self.binary(BinaryOp::Div, span, Operand::long(step));
        self.binary(BinaryOp::Add, steps, Operand::long(1))
    }

    /// An operand's value in the first iteration, and its step.
    fn ahead(&mut self, ahead: &mut Ahead, operand: Operand) -> (Operand, Operand) {
        let ty = self.function.type_of(operand);
        let still = |value: Operand| (value, Operand::int(if ty.is_integer() { ty } else { Ty::I64 }, 0));
        let Some(local) = operand.as_local() else { return still(operand) };
        if let Some(&known) = ahead.known.get(&local) {
            return known;
        }
        let Some((mut value, moves)) = ahead.definitions.get(&local).cloned() else { return still(operand) };
        let parts: Vec<_> = value.operands().into_iter().map(|&part| self.ahead(ahead, part)).collect();
        value.operands_mut().into_iter().zip(&parts).for_each(|(part, &(first, _))| *part = first);
        let first = self.value(ty, value.clone());
        let step = match (value, &parts[..]) {
            _ if !moves => still(first).1,
            (Value::Unary(UnaryOp::Convert, narrow), &[(_, step)]) => {
                let wide_step = self.convert(ty, step);
                if ty.bytes() > self.function.type_of(narrow).bytes() {
                    self.require_no_wrap(first, wide_step, ahead.wanted);
                }
                wide_step
            }
            (Value::Unary(op, _), &[(_, step)]) => self.value(ty, Value::Unary(op, step)),
            (Value::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), ..), &[(_, a), (_, b)]) => {
                self.binary(op, a, b)
            }
            (Value::Binary(BinaryOp::Mul, factor, _), &[(_, zero), (_, step)])
                if zero.as_int() == Some(0) =>
            {
                self.binary(BinaryOp::Mul, step, factor)
            }
            (Value::Binary(op, _, factor), &[(_, step), _]) => self.binary(op, step, factor),
            (_, parts) => parts[0].1,
        };
        ahead.known.insert(local, (first, step));
        (first, step)
    }

    /// An `Int` moves evenly as a `Long` only until it wraps round.
    fn require_no_wrap(&mut self, first: Operand, step: Operand, iterations: Operand) {
        let steps = self.binary(BinaryOp::Sub, iterations, Operand::long(1));
        let distance = self.binary(BinaryOp::Mul, steps, step);
        let last = self.binary(BinaryOp::Add, first, distance);
        let narrow = self.convert(Ty::I32, last);
        let wrapped = self.convert(Ty::I64, narrow);
        self.require(BinaryOp::Eq, last, wrapped);
    }

    /// Gives the copy that each of the streams' statements is to use, by the statement's address.
    fn describe(&mut self, streams: &[Stream], ahead: &mut Ahead) -> FxHashMap<usize, Operand> {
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
            copies.extend(stream.accesses.iter().map(|&access| (access, copy)));
        }
        copies
    }

    /// The loop over one strip.
    fn strip(
        &mut self,
        counted: &Counted,
        all: &SecondaryMap<Local, Uses>,
        (start, count): (Operand, Operand),
        copies: &FxHashMap<usize, Operand>,
    ) {
        let ty = self.function.type_of(start);
        let (label, index) = (self.function.new_label(), self.function.new_local(ty));
        let steps = self.binary(BinaryOp::Sub, count, Operand::long(1));
        let steps = self.convert(ty, steps);
        let first = if counted.step == 1 { start } else { Operand::int(ty, 0) };
        let last = self.binary(BinaryOp::Add, first, steps);
        let outer = take(&mut self.block);
        let mut position = Operand::from(index);
        if counted.step != 1 {
            let distance = self.binary(BinaryOp::Mul, position, Operand::int(ty, counted.step));
            position = self.binary(BinaryOp::Add, start, distance);
        }
        let renamed = self.copy_body(counted, all, (label, position), copies);
        let mut body = std::mem::replace(&mut self.block, outer);
        body.extend(renamed);
        self.push(StmtKind::For(Box::new(For { label, index, first, last, body })));
    }

    /// The copy has its own labels and temporaries, so that each of those still has one assignment.
    fn copy_body(
        &mut self,
        counted: &Counted,
        all: &SecondaryMap<Local, Uses>,
        (label, index): (Label, Operand),
        copies: &FxHashMap<usize, Operand>,
    ) -> Block {
        let mut inside = FxHashMap::<Local, Uses>::default();
        uses(counted.body, &mut |local, more| *inside.entry(local).or_default() += more);
        let own: FxHashSet<Local> = inside
            .into_iter()
            .filter(|&(local, uses)| uses == all[local] && uses.assignments > 0)
            .map(|it| it.0)
            .collect();
        let mut addresses = Vec::new();
        counted.body.iter().for_each(|stmt| stmt.walk(&mut |stmt| addresses.push(streams::address(stmt))));
        let (mut addresses, mut body) = (addresses.into_iter(), counted.body.to_vec());
        let (mut locals, mut labels) = (FxHashMap::default(), FxHashMap::from_iter([(counted.label, label)]));
        let mut rename = |stmt: &mut Stmt| {
            let mut fresh = |local: Local| match own.contains(&local) {
                true => *locals
                    .entry(local)
                    .or_insert_with(|| self.function.locals.push(self.function.locals[local].clone())),
                false => local,
            };
            stmt.assigned_mut().into_iter().for_each(|local| *local = fresh(*local));
            for operand in stmt.operands_mut() {
                if let Some(local) = operand.as_local() {
                    *operand = if local == counted.index { index } else { fresh(local).into() };
                }
            }
            if let Some(&copy) = addresses.next().and_then(|address| copies.get(&address)) {
                *stmt.operands_mut()[0] = copy;
            }
            let label = match &mut stmt.kind {
                StmtKind::For(region) => &mut region.label,
                StmtKind::Block { label, .. }
                | StmtKind::Loop { label, .. }
                | StmtKind::Break(label)
                | StmtKind::Continue(label) => label,
                _ => return,
            };
            *label = *labels.entry(*label).or_insert_with(|| self.function.new_label());
        };
        body.iter_mut().for_each(|stmt| stmt.walk_mut(&mut rename));
        body
    }
}
