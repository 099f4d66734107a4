//! The cost of computation on the simulated machine.

use std::mem::offset_of;

use cranelift::codegen::ir::{InstBuilder, Value};
use xten_abi::Context;
use xten_ir::{self as ir, Barrier, BinaryOp, Callee, For, Intrinsic, Operand, Stmt, StmtKind};

use super::locals::Home;
use super::{TRUSTED, Translator, WORD};

impl Translator<'_> {
    /// Cycles are added up while the code runs straight, and paid before anything can read the time.
    pub fn charge(&mut self, stmt: &Stmt) {
        if !self.plan.options.noncoherent {
            return;
        }
        self.look_for_neighbours(stmt);
        if self.cache.prepaid.contains(&std::ptr::from_ref(stmt).addr()) {
            return;
        }
        if let StmtKind::For(region) = &stmt.kind
            && self.runs_on_copies(region)
        {
            self.prepay(region);
        }
        let (cycles, reads_time) = cost(&stmt.kind);
        self.unpaid_cycles += cycles;
        if reads_time {
            self.pay_cycles();
        }
    }

    /// Whether the loop is a strip, in which nothing calls the cache.
    pub fn runs_on_copies(&self, region: &For) -> bool {
        let (mut rails, mut is_plain) = (Vec::new(), true);
        let mut visit = |stmt: &Stmt| match &stmt.kind {
            &StmtKind::Assign(_, ir::Value::LoadElement { rail, .. })
            | &StmtKind::StoreElement { rail, .. } => {
                rails.push(rail);
            }
            StmtKind::Assign(_, value) => {
                use ir::Value::{Binary, Select, Unary, Use};
                is_plain &= matches!(value, Use(_) | Unary(..) | Binary(..) | Select { .. });
            }
            StmtKind::Call { callee, args, .. } => {
                is_plain &= callee.effects().is_some_and(|row| row.is_pure())
                    && !args.iter().any(|&arg| self.ty(arg).is_pointer());
            }
            StmtKind::If { .. } | StmtKind::Block { .. } | StmtKind::Break(_) | StmtKind::Check(_) => {}
            _ => is_plain = false,
        };
        region.body.iter().for_each(|stmt| stmt.walk(&mut visit));
        let is_copy = |rail: &Operand| {
            let home = rail.as_local().and_then(|local| self.locals.get(&local));
            matches!(home, Some(&Home::Value(value)) if self.is_copy(value))
        };
        is_plain && !rails.is_empty() && rails.iter().all(is_copy)
    }

    /// Pays for all iterations at once, so that the loop can be vectorised. The simulated core has no vectors.
    fn prepay(&mut self, region: &For) {
        let mut note = |stmt: &Stmt| _ = self.cache.prepaid.insert(std::ptr::from_ref(stmt).addr());
        region.body.iter().for_each(|stmt| stmt.walk(&mut note));
        let [first, last] = [region.first, region.last].map(|end| self.operand(end));
        let span = self.builder.ins().isub(last, first);
        let span = self.resize(span, true, WORD);
        let iterations = self.builder.ins().iadd_imm_s(span, 1);
        let cycles = self.builder.ins().imul_imm_u(iterations, i64::from(mean_cost(&region.body)));
        self.add_to_time(cycles);
    }

    fn add_to_time(&mut self, cycles: Value) {
        let time = self.load(WORD, TRUSTED, self.context, offset_of!(Context, cycles));
        let time = self.builder.ins().iadd(time, cycles);
        self.store(time, self.context, offset_of!(Context, cycles));
    }

    pub fn pay_cycles(&mut self) {
        let unpaid = std::mem::take(&mut self.unpaid_cycles);
        if unpaid > 0 {
            let cycles = self.word(unpaid.into());
            self.add_to_time(cycles);
        }
    }
}

/// The cycles of a simple in-order core, as `docs/noncoherent.md` lists them, and whether the statement
/// can read the core's time.
fn cost(kind: &StmtKind) -> (u32, bool) {
    match kind {
        StmtKind::Assign(_, value) => match value {
            ir::Value::Use(_) => (0, false),
            ir::Value::Binary(BinaryOp::Mul, ..) => (3, false),
            ir::Value::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => (30, false),
            ir::Value::LoadField { .. } | ir::Value::LoadElement { .. } => (4, false),
            ir::Value::New(_) | ir::Value::NewRail { .. } => (20, false),
            _ => (1, false),
        },
        StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => (4, false),
        StmtKind::Call { callee, .. } => match callee {
            Callee::Service { pure, .. } => (200, !pure),
            Callee::Intrinsic(Intrinsic::Sqrt) => (30, false),
            Callee::Intrinsic(intrinsic) if intrinsic.is_pure() => (1, false),
            Callee::Intrinsic(Intrinsic::Constructed) => (0, false),
            Callee::Intrinsic(Intrinsic::LocalCopy) => (1, false),
            Callee::Intrinsic(Intrinsic::Gathered | Intrinsic::StreamCopy | Intrinsic::StreamMarks) => {
                (4, false)
            }
            Callee::Static(_) => (4, false),
            _ => (10, true),
        },
        StmtKind::Barrier(Barrier::InvalidateForStatics) | StmtKind::Check(_) | StmtKind::If { .. } => {
            (1, false)
        }
        StmtKind::Block { .. } | StmtKind::Try { .. } | StmtKind::Finally { .. } => (0, false),
        _ => (1, true),
    }
}

/// Each branch is taken to run half of the time.
fn mean_cost(block: &[Stmt]) -> u32 {
    let inner = |stmt: &Stmt| {
        let blocks = stmt.blocks();
        blocks.iter().map(|block| mean_cost(block)).sum::<u32>().div_ceil(blocks.len().max(1) as u32)
    };
    block.iter().map(|stmt| cost(&stmt.kind).0 + inner(stmt)).sum()
}
