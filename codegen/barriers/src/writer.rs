//! Writes the code that runs a counted loop strip by strip.

use std::mem::take;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    BinaryOp, Block, Callee, Const, For, Function, Intrinsic, Label, Local, Operand, SecondaryMap, SiteId,
    Stmt, StmtKind, Ty, UnaryOp, Value,
};

use crate::counted::{Counted, STEPS};
use crate::streams;
use crate::uses::{Uses, uses};

/// Below this many iterations, no sum or product of the guards overflows.
const MOST_ITERATIONS: i64 = 1 << 31;

/// What an access uses in a strip, in place of its own operands.
#[derive(Clone, Copy)]
pub struct Redirection {
    pub rail: Operand,
    pub index: Option<Operand>,
    /// The rail in which a store is to mark its slot.
    pub marks: Option<Operand>,
}

/// By the address of the access's statement.
pub type Redirections = FxHashMap<usize, Redirection>;

/// An integer's value in the first iteration of every loop, and what an iteration of each adds to it.
#[derive(Clone)]
pub struct Motion {
    pub first: Operand,
    pub steps: Vec<Operand>,
}

/// The loop's index arithmetic, done ahead of a strip.
pub struct Ahead {
    pub definitions: FxHashMap<Local, (Value, bool)>,
    pub known: FxHashMap<Local, Motion>,
    /// The iterations that are left.
    pub wanted: Operand,
    /// The iterations of each inner loop, less one.
    pub inner_spans: Vec<Operand>,
}

pub struct Writer<'a> {
    pub function: &'a mut Function,
    pub site: SiteId,
    pub block: Block,
    /// Leaving this goes on with the original loop.
    pub done: Label,
}

impl Writer<'_> {
    pub fn push(&mut self, kind: StmtKind) {
        self.block.push(Stmt { kind, site: self.site });
    }

    pub fn value(&mut self, ty: Ty, value: Value) -> Operand {
        let local = self.function.new_local(ty);
        self.push(StmtKind::Assign(local, value));
        local.into()
    }

    pub fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = if op.is_comparison() { Ty::Bool } else { self.function.type_of(left) };
        match (op, left.as_int(), right.as_int()) {
            (BinaryOp::Add | BinaryOp::Sub, _, Some(0)) | (BinaryOp::Mul | BinaryOp::Div, _, Some(1)) => left,
            (BinaryOp::Add, Some(0), _) | (BinaryOp::Mul, Some(1), _) => right,
            (BinaryOp::Mul, Some(0), _) | (BinaryOp::Mul, _, Some(0)) => Operand::int(ty, 0),
            _ => self.value(ty, Value::Binary(op, left, right)),
        }
    }

    /// The lesser of a `Long` and 0, and the greater.
    pub fn split_by_sign(&mut self, operand: Operand) -> [Operand; 2] {
        if let Some(constant) = operand.as_int() {
            return [constant.min(0), constant.max(0)].map(Operand::long);
        }
        let zero = Operand::long(0);
        let condition = self.binary(BinaryOp::Lt, operand, zero);
        [(operand, zero), (zero, operand)]
            .map(|(then, otherwise)| self.value(Ty::I64, Value::Select { condition, then, otherwise }))
    }

    /// The least and the greatest that some loops add to a value, given its steps and their iterations less one.
    pub fn reach(&mut self, steps: &[Operand], spans: &[Operand]) -> [Operand; 2] {
        let mut sums = [Operand::long(0); 2];
        for (&step, &span) in steps.iter().zip(spans) {
            for (sum, part) in sums.iter_mut().zip(self.split_by_sign(step)) {
                let distance = self.binary(BinaryOp::Mul, part, span);
                *sum = self.binary(BinaryOp::Add, *sum, distance);
            }
        }
        sums
    }

    pub fn convert(&mut self, ty: Ty, operand: Operand) -> Operand {
        match operand.as_int() {
            _ if self.function.type_of(operand) == ty => operand,
            Some(constant) => Operand::int(ty, ty.wrap(constant)),
            None => self.value(ty, Value::Unary(UnaryOp::Convert, operand)),
        }
    }

    pub fn call(&mut self, intrinsic: Intrinsic, args: &[Operand], result: Option<Ty>) -> Operand {
        let result = result.map(|ty| self.function.new_local(ty));
        let callee = Callee::Intrinsic(intrinsic);
        self.push(StmtKind::Call { results: result.into_iter().collect(), callee, args: args.into() });
        result.map_or(Operand::NULL, Operand::from)
    }

    pub fn set(&mut self, variable: Local, value: Operand) {
        self.push(StmtKind::Assign(variable, Value::Use(value)));
    }

    /// Of a `Long`.
    pub fn get(&mut self, variable: Local) -> Operand {
        self.value(Ty::I64, Value::Use(variable.into()))
    }

    pub fn when(&mut self, condition: Operand, write: impl FnOnce(&mut Self)) {
        let outer = take(&mut self.block);
        write(self);
        let then = std::mem::replace(&mut self.block, outer);
        self.push(StmtKind::If { condition, then, otherwise: Block::new() });
    }

    /// The first of two `Long`s if it compares so with the second, and otherwise the second.
    pub fn choose(&mut self, op: BinaryOp, then: Operand, otherwise: Operand) -> Operand {
        let condition = self.binary(op, then, otherwise);
        self.value(Ty::I64, Value::Select { condition, then, otherwise })
    }

    pub fn require(&mut self, op: BinaryOp, left: Operand, right: Operand) {
        let condition = self.binary(op, left, right);
        let otherwise = vec![Stmt { kind: StmtKind::Break(self.done), site: self.site }];
        self.push(StmtKind::If { condition, then: Vec::new(), otherwise });
    }

    pub fn require_within(&mut self, operand: Operand, range: Range<i64>) {
        if operand.as_int().is_none_or(|constant| !range.contains(&constant)) {
            self.require(BinaryOp::Ge, operand, Operand::long(range.start));
            self.require(BinaryOp::Lt, operand, Operand::long(range.end));
        }
    }

    /// The number of iterations, which is at least `fewest`. The index does not wrap round after the last.
    fn iterations(&mut self, counted: &Counted, fewest: i64) -> Operand {
        let ty = self.function.type_of(counted.bound);
        let [first, bound, step] =
            [counted.first, counted.bound, counted.step].map(|it| self.convert(Ty::I64, it));
        self.require_within(step, STEPS);
        let span = self.binary(BinaryOp::Sub, bound, first);
        let span = self.binary(BinaryOp::Sub, span, Operand::long((counted.test == BinaryOp::Lt).into()));
        let shortest = self.binary(BinaryOp::Mul, Operand::long(fewest - 1), step);
        self.require(BinaryOp::Ge, span, shortest);
        self.require(BinaryOp::Lt, span, Operand::long(MOST_ITERATIONS - 1));
        self.require(BinaryOp::Le, first, bound);
        let greatest = if ty == Ty::I32 { i32::MAX.into() } else { i64::MAX };
        let furthest = self.binary(BinaryOp::Sub, Operand::long(greatest), step);
        self.require(BinaryOp::Le, bound, furthest);
        let steps = self.binary(BinaryOp::Div, span, step);
        self.binary(BinaryOp::Add, steps, Operand::long(1))
    }

    /// Writes the loop over the strips. For each, `open` gives its number of iterations and what its accesses use
    /// instead of their rails, and `close` follows it. Gives the variable for the index at which the original loop
    /// is to go on, and the label of the loop over one strip. What has been written so far can leave it by `done`.
    pub fn strips(
        &mut self,
        (counted, all): (&Counted, &SecondaryMap<Local, Uses>),
        (definitions, fewest): (FxHashMap<Local, (Value, bool)>, i64),
        open: impl FnOnce(&mut Self, &mut Ahead) -> (Operand, Redirections),
        close: impl FnOnce(&mut Self),
    ) -> (Local, Label) {
        let (ty, again) = (self.function.locals[counted.index].ty, self.function.new_label());
        let next = counted.counter.unwrap_or_else(|| self.function.new_local(ty));
        let left = self.function.new_local(Ty::I64);
        let start = Stmt { kind: StmtKind::Assign(next, Value::Use(counted.first)), site: self.site };
        let before = Block::from_iter(counted.counter.is_none().then_some(start));
        let iterations = self.iterations(counted, fewest);
        self.push(StmtKind::Assign(left, Value::Use(iterations)));
        let guards = take(&mut self.block);

        let (start, wanted) =
            (self.value(ty, Value::Use(next.into())), self.value(Ty::I64, Value::Use(left.into())));
        let motion = Motion { first: start, steps: vec![self.convert(ty, counted.step)] };
        let known = FxHashMap::from_iter([(counted.index, motion)]);
        let (count, copies) = open(self, &mut Ahead { definitions, known, wanted, inner_spans: Vec::new() });
        let label = self.strip(counted, all, (start, count), &copies);
        close(self);
        if counted.counter.is_none() {
            let narrow = self.convert(ty, count);
            let following = self.binary(BinaryOp::Add, start, narrow);
            self.push(StmtKind::Assign(next, Value::Use(following)));
        }
        let rest = self.binary(BinaryOp::Sub, wanted, count);
        self.push(StmtKind::Assign(left, Value::Use(rest)));
        self.require(BinaryOp::Ne, rest, Operand::long(0));

        let strips = std::mem::replace(&mut self.block, guards);
        self.push(StmtKind::Loop { label: again, body: strips });
        let guarded = std::mem::replace(&mut self.block, before);
        self.push(StmtKind::Block { label: self.done, body: guarded });
        (next, label)
    }

    /// It has a step for the loop and for each inner one.
    pub fn ahead(&mut self, ahead: &mut Ahead, operand: Operand) -> Motion {
        let (ty, loops) = (self.function.type_of(operand), 1 + ahead.inner_spans.len());
        let zero = Operand::int(if ty.is_integer() { ty } else { Ty::I64 }, 0);
        let still = |first: Operand| Motion { first, steps: vec![zero; loops] };
        let Some(local) = operand.as_local() else { return still(operand) };
        if let Some(mut known) = ahead.known.get(&local).cloned() {
            known.steps.resize(loops, zero);
            return known;
        }
        let Some((mut value, moves)) = ahead.definitions.get(&local).cloned() else { return still(operand) };
        let parts: Vec<_> = value.operands().into_iter().map(|&part| self.ahead(ahead, part)).collect();
        value.operands_mut().into_iter().zip(&parts).for_each(|(part, motion)| *part = motion.first);
        let mut motion = still(self.value(ty, value.clone()));
        if moves {
            motion.steps = (0..loops).map(|number| self.step(ty, &value, &parts, number)).collect();
            if let Value::Unary(UnaryOp::Convert, narrow) = value
                && ty.bytes() > self.function.type_of(narrow).bytes()
            {
                self.require_no_wrap(&motion, ahead);
            }
        }
        ahead.known.insert(local, motion.clone());
        motion
    }

    /// What an iteration of one loop adds to a value that moves evenly.
    fn step(&mut self, ty: Ty, value: &Value, parts: &[Motion], number: usize) -> Operand {
        let step = parts[0].steps[number];
        match *value {
            Value::Unary(UnaryOp::Convert, _) => self.convert(ty, step),
            Value::Unary(..) | Value::Binary(BinaryOp::Shl, ..) if step.as_int() == Some(0) => step,
            Value::Unary(op, _) => self.value(ty, Value::Unary(op, step)),
            Value::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), ..) => {
                self.binary(op, step, parts[1].steps[number])
            }
            Value::Binary(BinaryOp::Mul, factor, _) if step.as_int() == Some(0) => {
                self.binary(BinaryOp::Mul, parts[1].steps[number], factor)
            }
            Value::Binary(op, _, factor) => self.binary(op, step, factor),
            _ => step,
        }
    }

    /// An `Int` moves evenly as a `Long` only until it wraps round.
    fn require_no_wrap(&mut self, wide: &Motion, ahead: &Ahead) {
        let spans =
            [&[self.binary(BinaryOp::Sub, ahead.wanted, Operand::long(1))], &ahead.inner_spans[..]].concat();
        for distance in self.reach(&wide.steps, &spans).into_iter().filter(|it| it.as_int() != Some(0)) {
            let end = self.binary(BinaryOp::Add, wide.first, distance);
            let narrow = self.convert(Ty::I32, end);
            let wrapped = self.convert(Ty::I64, narrow);
            self.require(BinaryOp::Eq, end, wrapped);
        }
    }

    /// The loop over one strip. Gives its label.
    fn strip(
        &mut self,
        counted: &Counted,
        all: &SecondaryMap<Local, Uses>,
        (start, count): (Operand, Operand),
        copies: &Redirections,
    ) -> Label {
        let ty = self.function.type_of(start);
        let (label, index) = (self.function.new_label(), self.function.new_local(ty));
        let steps = self.binary(BinaryOp::Sub, count, Operand::long(1));
        let steps = self.convert(ty, steps);
        let is_dense = counted.step.as_int() == Some(1);
        let first = if is_dense { start } else { Operand::int(ty, 0) };
        let last = self.binary(BinaryOp::Add, first, steps);
        let outer = take(&mut self.block);
        let mut position = Operand::from(index);
        if !is_dense {
            let distance = self.binary(BinaryOp::Mul, position, counted.step);
            position = self.binary(BinaryOp::Add, start, distance);
        }
        let renamed = self.copy_body(counted, all, (label, position), copies);
        let mut body = std::mem::replace(&mut self.block, outer);
        body.extend(renamed);
        self.push(StmtKind::For(Box::new(For { label, index, first, last, body })));
        label
    }

    /// The copy has its own labels and temporaries, so that each of those still has one assignment.
    fn copy_body(
        &mut self,
        counted: &Counted,
        all: &SecondaryMap<Local, Uses>,
        (label, index): (Label, Operand),
        copies: &Redirections,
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
        let mut all_marks = FxHashMap::default();
        let mut rename = |stmt: &mut Stmt| {
            let mut fresh = |local: Local| match own.contains(&local) {
                true => *locals
                    .entry(local)
                    .or_insert_with(|| self.function.locals.push(self.function.locals[local].clone())),
                false => local,
            };
            if let Some(&Redirection { rail, index, marks }) = addresses.next().and_then(|it| copies.get(&it))
            {
                all_marks.extend(marks.map(|marks| (streams::address(stmt), marks)));
                let mut operands = stmt.operands_mut();
                *operands[0] = rail;
                *operands[1] = index.unwrap_or(*operands[1]);
            }
            stmt.assigned_mut().into_iter().for_each(|local| *local = fresh(*local));
            for operand in stmt.operands_mut() {
                if let Some(local) = operand.as_local() {
                    *operand = if local == counted.index { index } else { fresh(local).into() };
                }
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
        self.add_marks(&mut body, &all_marks);
        body
    }

    /// Follows each of some stores, which are given by their addresses, with one to its marks.
    fn add_marks(&self, block: &mut Block, all_marks: &FxHashMap<usize, Operand>) {
        let marks: Vec<_> = block.iter().map(|stmt| all_marks.get(&streams::address(stmt))).collect();
        for (position, marks) in marks.into_iter().enumerate().rev() {
            block[position].blocks_mut().into_iter().for_each(|inner| self.add_marks(inner, all_marks));
            if let (
                Some(&rail),
                Stmt { kind: StmtKind::StoreElement { class, index, slot, value, .. }, site },
            ) = (marks, &block[position])
            {
                let value = match self.function.type_of(*value) {
                    Ty::Bool => Operand::bool(true),
                    Ty::F32 => Const::F32(u32::MAX).into(),
                    Ty::F64 => Const::F64(u64::MAX).into(),
                    ty => Operand::int(ty, ty.wrap(-1)),
                };
                let kind = StmtKind::StoreElement { rail, class: *class, index: *index, slot: *slot, value };
                block.insert(position + 1, Stmt { kind, site: *site });
            }
        }
    }
}
