//! Writes the code that runs a counted loop strip by strip.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    BinaryOp, Block, Callee, For, Function, Intrinsic, Label, Local, Operand, SecondaryMap, SiteId, Stmt,
    StmtKind, Ty, UnaryOp, Value,
};

use crate::counted::Counted;
use crate::streams;
use crate::uses::{Uses, uses};

/// Below this many iterations, no sum or product of the guards overflows.
const MOST_ITERATIONS: i64 = 1 << 31;

/// The rail, and perhaps the index, that an access uses in a strip; by the address of its statement.
pub type Redirections = FxHashMap<usize, (Operand, Option<Operand>)>;

/// The loop's index arithmetic, done ahead of a strip.
pub struct Ahead {
    pub definitions: FxHashMap<Local, (Value, bool)>,
    /// Each local's value in the first iteration, and its step.
    pub known: FxHashMap<Local, (Operand, Operand)>,
    /// The iterations that are left.
    pub wanted: Operand,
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
            _ => self.value(ty, Value::Binary(op, left, right)),
        }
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

    pub fn require(&mut self, op: BinaryOp, left: Operand, right: Operand) {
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

    /// Writes the loop over the strips. For each, `open` gives its number of iterations and what its accesses use
    /// instead of their rails, and `close` follows it. Gives the variable for the index at which the original loop
    /// is to go on, and the label of the loop over one strip.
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
        if counted.counter.is_none() {
            self.push(StmtKind::Assign(next, Value::Use(counted.first)));
        }
        let before = take(&mut self.block);
        let iterations = self.iterations(counted, fewest);
        self.push(StmtKind::Assign(left, Value::Use(iterations)));
        let guards = take(&mut self.block);

        let (start, wanted) =
            (self.value(ty, Value::Use(next.into())), self.value(Ty::I64, Value::Use(left.into())));
        let known = FxHashMap::from_iter([(counted.index, (start, Operand::int(ty, counted.step)))]);
        let (count, copies) = open(self, &mut Ahead { definitions, known, wanted });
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

    /// An operand's value in the first iteration, and its step.
    pub fn ahead(&mut self, ahead: &mut Ahead, operand: Operand) -> (Operand, Operand) {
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
        let mut rename = |stmt: &mut Stmt| {
            let mut fresh = |local: Local| match own.contains(&local) {
                true => *locals
                    .entry(local)
                    .or_insert_with(|| self.function.locals.push(self.function.locals[local].clone())),
                false => local,
            };
            if let Some(&(rail, index)) = addresses.next().and_then(|address| copies.get(&address)) {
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
        body
    }
}
