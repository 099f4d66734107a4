//! Tells the race sanitizer of each access to a mutable field or an element.
//!
//! A loop that counts, and cannot synchronize or end early reports, before it starts, the whole range of each
//! access that it makes in every iteration at an evenly moving index.

use std::mem::offset_of;

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{InstBuilder, Value, types};
use rustc_hash::{FxHashMap, FxHashSet};
use xten_abi::{Context, Entry};
use xten_ir::{self as ir, BinaryOp, Block, Callee, For, Label, Local, Operand, Stmt, StmtKind, Ty};

use super::locals::Home;
use super::memory::HeapVariable;
use super::{TRUSTED, Translator};

/// How a local changes from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Motion {
    Invariant,
    /// By the same amount each time. It is an `I64`.
    Linear,
}

/// Of the locals that a loop assigns. None if it is neither.
type Motions = FxHashMap<Local, Option<Motion>>;

/// A loop whose `index` grows by `step`, for as long as it passes `test` against a bound.
struct Sweep<'a> {
    index: Local,
    /// What else the loop assigns outside `body`.
    control: Vec<Local>,
    test: IntCC,
    step: i64,
    body: &'a [Stmt],
}

impl<'a> Sweep<'a> {
    /// `for (…; i < n; i += step)`, as the optimiser leaves it; with its first value and its bound.
    fn of_loop(stmt: &'a Stmt) -> Option<(Self, [Operand; 2])> {
        use StmtKind::{Assign, Break, If, Loop};
        use ir::Value::{Binary, Use};
        let Loop { label, body: all } = &stmt.kind else { return None };
        let [read, compare, exit, body @ .., advance] = &all[..] else { return None };
        let (
            &Assign(index, Use(first @ Operand::Local(counter))),
            &Assign(goes_on, Binary(op @ (BinaryOp::Lt | BinaryOp::Le), tested, bound)),
            If { condition, then, otherwise },
            &Assign(advanced, Use(Operand::Local(next))),
        ) = (&read.kind, &compare.kind, &exit.kind, &advance.kind)
        else {
            return None;
        };
        let step = body.iter().find_map(|stmt| match stmt.kind {
            Assign(sum, Binary(BinaryOp::Add, from, step)) if sum == next && from == index.into() => {
                step.as_int()
            }
            _ => None,
        })?;
        let assignments = |local: Local| {
            let mut count = 0;
            stmt.walk(&mut |stmt| count += usize::from(stmt.assigned().contains(&&local)));
            count
        };
        let is_plain = (tested, *condition, advanced) == (index.into(), goes_on.into(), counter)
            && then.is_empty()
            && matches!(&otherwise[..], [only] if only.kind == Break(*label))
            && (1..1 << 20).contains(&step)
            && [index, counter, next].map(assignments) == [1; 3]
            && bound.as_local().is_none_or(|bound| assignments(bound) == 0);
        let test = if op == BinaryOp::Lt { IntCC::SignedLessThan } else { IntCC::SignedLessThanOrEqual };
        is_plain.then(|| (Self { index, control: vec![counter, goes_on], test, step, body }, [first, bound]))
    }
}

impl Translator<'_> {
    /// At the start of a routine.
    pub fn forget_watched_frame(&mut self, body: &Block) {
        let mut reports = false;
        body.iter().for_each(|stmt| stmt.walk(&mut |stmt| reports |= self.is_watched(stmt)));
        if reports {
            let null = self.word(0);
            self.store(null, self.context, offset_of!(Context, watched_frame));
        }
    }

    /// Before a statement.
    pub fn report_access(&mut self, stmt: &Stmt) {
        if self.is_watched(stmt) && !self.reported.contains(&std::ptr::from_ref(stmt).addr()) {
            self.if_watched(|this| {
                let (address, bytes) = this.accessed(stmt);
                this.call_entry(if writes(stmt) { Entry::Write } else { Entry::Read }, &[address, bytes]);
            });
        } else if self.plan.options.sanitize
            && let Some((sweep, ends)) = Sweep::of_loop(stmt)
        {
            let ends = ends.map(|end| self.operand(end));
            self.report_sweep(&sweep, ends);
        }
    }

    /// Before a loop that is not empty. Tells whether its body is left with nothing to report.
    pub fn report_ranges(&mut self, region: &For, first: Value, last: Value) -> bool {
        let For { index, ref body, .. } = *region;
        !self.plan.options.sanitize
            || self.report_sweep(
                &Sweep { index, control: Vec::new(), test: IntCC::SignedLessThanOrEqual, step: 1, body },
                [first, last],
            )
    }

    fn report_sweep(&mut self, sweep: &Sweep, [first, bound]: [Value; 2]) -> bool {
        if self.plan.options.unoptimised
            || self.ty(sweep.index.into()) != Ty::I64
            || !runs_through(sweep.body)
        {
            return false;
        }
        let (mut motions, mut watched) = (Motions::default(), 0);
        for stmt in sweep.body {
            stmt.walk(&mut |stmt| {
                motions.extend(stmt.assigned().into_iter().map(|&local| (local, None)));
                watched += usize::from(self.is_watched(stmt));
            });
        }
        motions.extend(sweep.control.iter().map(|&local| (local, None)));
        motions.insert(sweep.index, Some(Motion::Linear));
        let (mut arithmetic, mut accesses) = (Vec::new(), Vec::new());
        for stmt in sweep.body {
            if self.is_watched(stmt) {
                // The object comes first, and then any index.
                let place = stmt.operands().len() - usize::from(writes(stmt));
                if stmt.operands()[..place].iter().all(|&&operand| motion_of(&motions, operand).is_some()) {
                    accesses.push(stmt);
                }
            }
            if let StmtKind::Assign(local, value) = &stmt.kind
                && !may_change(sweep.body, value)
                && !matches!(self.locals.get(local), Some(Home::Variable(_)))
                && let Some(motion) = motion_of_value(&motions, value)
            {
                motions.insert(*local, Some(motion));
                arithmetic.push(stmt);
            }
        }
        // A write then stands for the read of the same variable.
        accesses.sort_by_key(|stmt| !writes(stmt));
        self.reported.extend(accesses.iter().map(|&stmt| std::ptr::from_ref(stmt).addr()));
        if !accesses.is_empty() {
            let site = self.site;
            let runs = self.builder.ins().icmp(sweep.test, first, bound);
            self.seldom(runs, |this| {
                this.if_watched(|this| this.report_each(sweep, [first, bound], &arithmetic, &accesses))
            });
            self.site = site;
        }
        accesses.len() == watched
    }

    fn report_each(
        &mut self,
        sweep: &Sweep,
        [first, bound]: [Value; 2],
        arithmetic: &[&Stmt],
        accesses: &[&Stmt],
    ) {
        let span = self.builder.ins().isub(bound, first);
        let span = self.builder.ins().iadd_imm_s(span, -i64::from(sweep.test == IntCC::SignedLessThan));
        let step = self.word(sweep.step);
        let steps = self.builder.ins().udiv(span, step);
        let count = self.builder.ins().iadd_imm_s(steps, 1);
        let second = self.builder.ins().iadd(first, step);
        let [starts, seconds] = [first, second].map(|index| {
            self.assign(sweep.index, index);
            arithmetic.iter().for_each(|&stmt| self.block(std::slice::from_ref(stmt)));
            accesses.iter().map(|stmt| self.accessed(stmt)).collect::<Vec<_>>()
        });
        for ((stmt, (address, bytes)), (next, _)) in accesses.iter().zip(starts).zip(seconds) {
            self.site = Some(stmt.site);
            let stride = self.builder.ins().isub(next, address);
            self.call_entry(
                if writes(stmt) { Entry::WriteRange } else { Entry::ReadRange },
                &[address, bytes, stride, count],
            );
        }
    }

    fn is_watched(&self, stmt: &Stmt) -> bool {
        self.plan.options.sanitize
            && match stmt.kind {
                StmtKind::Assign(_, ir::Value::LoadField { field, .. })
                | StmtKind::StoreField { field, .. } => self.plan.program.fields[field].mutable,
                StmtKind::Assign(_, ir::Value::LoadElement { .. }) | StmtKind::StoreElement { .. } => true,
                _ => false,
            }
    }

    /// The address and size of the variable.
    fn accessed(&mut self, stmt: &Stmt) -> (Value, Value) {
        let variable: HeapVariable = match stmt.kind {
            StmtKind::Assign(_, ir::Value::LoadField { object, field })
            | StmtKind::StoreField { object, field, .. } => self.field(object, field),
            StmtKind::Assign(_, ir::Value::LoadElement { rail, class, index, slot })
            | StmtKind::StoreElement { rail, class, index, slot, .. } => {
                self.element(rail, class, index, slot)
            }
            _ => unreachable!("only accesses are watched"),
        };
        let (base, offset) = self.address_of(variable);
        let address = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        (address, self.word(variable.ty.bytes().into()))
    }

    fn if_watched(&mut self, report: impl FnOnce(&mut Self)) {
        let watched = self.load(types::I8, TRUSTED, self.context, offset_of!(Context, watched));
        self.seldom(watched, report);
    }
}

/// Whether the body always runs to its end, with no synchronization.
fn runs_through(body: &[Stmt]) -> bool {
    let (mut labels, mut plain) = (FxHashSet::<Label>::default(), true);
    let mut test = |stmt: &Stmt| {
        plain &= match &stmt.kind {
            StmtKind::Assign(..)
            | StmtKind::StoreField { .. }
            | StmtKind::StoreElement { .. }
            | StmtKind::If { .. } => true,
            StmtKind::Call { callee: Callee::Intrinsic(intrinsic), .. } => intrinsic.is_pure(),
            StmtKind::Call { callee: Callee::Service { pure, .. }, .. } => *pure,
            StmtKind::Block { label, .. } => labels.insert(*label),
            StmtKind::Break(label) => labels.contains(label),
            _ => false,
        };
    };
    body.iter().for_each(|stmt| stmt.walk(&mut test));
    plain
}

fn writes(stmt: &Stmt) -> bool {
    !matches!(stmt.kind, StmtKind::Assign(..))
}

/// Whether the body stores to the field, or to any rail of the class, that the value loads.
fn may_change(body: &[Stmt], value: &ir::Value) -> bool {
    let mut found = false;
    let mut test = |stmt: &Stmt| {
        found |= match (&stmt.kind, value) {
            (StmtKind::StoreField { field: stored, .. }, ir::Value::LoadField { field, .. }) => {
                stored == field
            }
            (StmtKind::StoreElement { class: stored, .. }, ir::Value::LoadElement { class, .. }) => {
                stored == class
            }
            _ => false,
        };
    };
    if matches!(value, ir::Value::LoadField { .. } | ir::Value::LoadElement { .. }) {
        body.iter().for_each(|stmt| stmt.walk(&mut test));
    }
    found
}

fn motion_of(motions: &Motions, operand: Operand) -> Option<Motion> {
    operand.as_local().and_then(|local| motions.get(&local).copied()).unwrap_or(Some(Motion::Invariant))
}

/// The loop does not change what the value loads. If another activity does, that race is reported.
fn motion_of_value(motions: &Motions, value: &ir::Value) -> Option<Motion> {
    use Motion::{Invariant, Linear};
    use ir::Value::{Binary, Length, LoadElement, LoadField, Unary, Use};
    let operands: Option<Vec<Motion>> =
        value.operands().into_iter().map(|&it| motion_of(motions, it)).collect();
    match (value, &operands?[..]) {
        (Use(_), &[motion]) => Some(motion),
        (Unary(..) | Length(_) | LoadField { .. }, [Invariant])
        | (Binary(..) | LoadElement { .. }, [Invariant, Invariant]) => Some(Invariant),
        (Binary(BinaryOp::Add | BinaryOp::Sub, ..), _)
        | (Binary(BinaryOp::Mul | BinaryOp::Shl, ..), [Linear, Invariant])
        | (Binary(BinaryOp::Mul, ..), [Invariant, Linear]) => Some(Linear),
        _ => None,
    }
}
