//! Tells the race sanitizer of each access to a mutable field or an element.
//!
//! A counted loop that cannot synchronize or end early reports, before it starts, the whole range of each
//! access that it makes in every iteration at an evenly moving index.

use std::mem::offset_of;

use cranelift::codegen::ir::{InstBuilder, Value, types};
use rustc_hash::{FxHashMap, FxHashSet};
use xten_abi::{Context, Entry};
use xten_ir::{self as ir, BinaryOp, Block, Callee, For, Label, Local, Operand, Stmt, StmtKind, Ty};

use super::locals::Home;
use super::memory::HeapVariable;
use super::{TRUSTED, Translator};

/// How far each local of a loop moves in one iteration. None if that is not known.
type Steps = FxHashMap<Local, Option<i64>>;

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
                let (address, bytes, writes) = this.accessed(stmt);
                this.call_entry(if writes { Entry::Write } else { Entry::Read }, &[address, bytes]);
            });
        }
    }

    /// Before a loop that is not empty. Tells whether its body is left with nothing to report.
    pub fn report_ranges(&mut self, region: &For, first: Value, last: Value) -> bool {
        if !self.plan.options.sanitize {
            return true;
        }
        if self.plan.options.unoptimised
            || self.ty(region.index.into()) != Ty::I64
            || !runs_through(&region.body)
        {
            return false;
        }
        let mut steps = Steps::default();
        let mut watched = 0;
        for stmt in &region.body {
            stmt.walk(&mut |stmt| {
                steps.extend(stmt.assigned().into_iter().map(|&local| (local, None)));
                watched += usize::from(self.is_watched(stmt));
            });
        }
        steps.insert(region.index, Some(1));
        let (mut arithmetic, mut ranges) = (Vec::new(), Vec::new());
        for stmt in &region.body {
            if self.is_watched(stmt) {
                ranges.extend(self.stride(&steps, stmt).map(|stride| (stmt, stride)));
            } else if let StmtKind::Assign(local, value) = &stmt.kind
                && !matches!(self.locals.get(local), Some(Home::Variable(_)))
                && self.ty((*local).into()) == Ty::I64
                && let Some(step) = step_of_value(&steps, value)
            {
                steps.insert(*local, Some(step));
                arithmetic.push(stmt);
            }
        }
        if !ranges.is_empty() {
            let site = self.site;
            self.if_watched(|this| {
                this.assign(region.index, first);
                arithmetic.iter().for_each(|&stmt| this.block(std::slice::from_ref(stmt)));
                let span = this.builder.ins().isub(last, first);
                let count = this.builder.ins().iadd_imm_s(span, 1);
                ranges.iter().for_each(|&(stmt, stride)| this.report_range(stmt, stride, count));
            });
            self.site = site;
        }
        self.reported.extend(ranges.iter().map(|&(stmt, _)| std::ptr::from_ref(stmt).addr()));
        ranges.len() == watched
    }

    fn report_range(&mut self, stmt: &Stmt, stride: i64, count: Value) {
        self.site = Some(stmt.site);
        let (address, bytes, writes) = self.accessed(stmt);
        if stride == 0 {
            self.call_entry(if writes { Entry::Write } else { Entry::Read }, &[address, bytes]);
        } else {
            let stride = self.word(stride);
            self.call_entry(
                if writes { Entry::WriteRange } else { Entry::ReadRange },
                &[address, bytes, stride, count],
            );
        }
    }

    /// The bytes by which an access moves in one iteration.
    fn stride(&self, steps: &Steps, stmt: &Stmt) -> Option<i64> {
        match stmt.kind {
            StmtKind::Assign(_, ir::Value::LoadField { object, .. })
            | StmtKind::StoreField { object, .. } => step_of(steps, object),
            StmtKind::Assign(_, ir::Value::LoadElement { rail, class, index, .. })
            | StmtKind::StoreElement { rail, class, index, .. } => {
                step_of(steps, rail)?;
                step_of(steps, index)?.checked_mul(self.plan.layouts.classes[class].bytes.into())
            }
            _ => None,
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

    /// The address and size of the variable, and whether it is written.
    fn accessed(&mut self, stmt: &Stmt) -> (Value, Value, bool) {
        let variable: HeapVariable = match stmt.kind {
            StmtKind::Assign(_, ir::Value::LoadField { object, field })
            | StmtKind::StoreField { object, field, .. } => self.field(object, field),
            StmtKind::Assign(_, ir::Value::LoadElement { rail, class, index, slot })
            | StmtKind::StoreElement { rail, class, index, slot, .. } => {
                self.element(rail, class, index, slot)
            }
            _ => unreachable!("only accesses are watched"),
        };
        let base = self.base_of(variable);
        let address = self.builder.ins().iadd_imm_s(base, i64::from(variable.offset));
        (address, self.word(variable.ty.bytes().into()), !matches!(stmt.kind, StmtKind::Assign(..)))
    }

    fn if_watched(&mut self, report: impl FnOnce(&mut Self)) {
        let watched = self.load(types::I8, TRUSTED, self.context, offset_of!(Context, watched));
        self.seldom(watched, report);
    }
}

/// Whether the body always runs to its end, with no synchronization.
fn runs_through(body: &Block) -> bool {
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

fn step_of(steps: &Steps, operand: Operand) -> Option<i64> {
    operand.as_local().and_then(|local| steps.get(&local).copied()).unwrap_or(Some(0))
}

fn step_of_value(steps: &Steps, value: &ir::Value) -> Option<i64> {
    let (op, left, right) = match *value {
        ir::Value::Use(operand) => return step_of(steps, operand),
        ir::Value::Binary(op, left, right) => (op, left, right),
        _ => return None,
    };
    match (op, step_of(steps, left)?, step_of(steps, right)?) {
        (_, 0, 0) => Some(0),
        (BinaryOp::Add, a, b) => a.checked_add(b),
        (BinaryOp::Sub, a, b) => a.checked_sub(b),
        (BinaryOp::Mul, step, 0) => step.checked_mul(right.as_int()?),
        (BinaryOp::Mul, 0, step) => step.checked_mul(left.as_int()?),
        (BinaryOp::Shl, step, 0) => {
            step.checked_mul(1 << right.as_int().filter(|count| (0..32).contains(count))?)
        }
        _ => None,
    }
}
