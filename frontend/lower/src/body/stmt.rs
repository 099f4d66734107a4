//! Sequential statements.

use xten_ir::{self as ir, BinaryOp, Label, Operand, Ty};
use xten_types::LabelId;
use xten_types::tree::{Case, Catch, Expr, Stmt, StmtKind};

use super::Jumps;
use crate::builder::Builder;

/// Past this many values, a `switch` searches by halves.
const LINEAR_CASES: usize = 6;

fn ends_in_jump(block: &[ir::Stmt]) -> bool {
    match block.last().map(|stmt| &stmt.kind) {
        Some(
            ir::StmtKind::Break(_)
            | ir::StmtKind::Continue(_)
            | ir::StmtKind::Return(_)
            | ir::StmtKind::Throw(_),
        ) => true,
        Some(ir::StmtKind::If { then, otherwise, .. }) => ends_in_jump(then) && ends_in_jump(otherwise),
        _ => false,
    }
}

impl Builder<'_, '_> {
    pub(super) fn has_jumped(&self) -> bool {
        ends_in_jump(&self.block)
    }

    /// Leaves out what follows a jump, which a constant condition can have made unconditional.
    pub(super) fn stmts(&mut self, stmts: &[Stmt]) {
        for stmt in stmts {
            if self.has_jumped() {
                return;
            }
            self.at_span(stmt.span, |this| this.stmt(stmt));
        }
    }

    /// Statements whose declarations end with them, like those of a `for` with three parts.
    fn scoped(&mut self, stmts: &[Stmt]) {
        let [before @ .., Stmt { kind: StmtKind::Loop(region), span }] = stmts else {
            return self.stmts(stmts);
        };
        self.stmts(before);
        if !self.has_jumped() {
            self.at_span(*span, |this| this.last_loop(region, before));
        }
    }

    pub(super) fn nested(&mut self, stmts: &[Stmt]) -> ir::Block {
        self.region(|this| this.stmts(stmts))
    }

    pub(super) fn new_jump_target(&mut self, label: LabelId) -> Label {
        let leave = self.function.new_label();
        self.scope.jumps.insert(label, Jumps { leave, end_of_body: None });
        leave
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Let(local, None) => _ = self.declare(*local),
            StmtKind::Let(local, Some(value)) => {
                let fresh = self.function.locals.next_key();
                let values = self.expr(value);
                self.bind(*local, values, fresh);
            }
            StmtKind::Expr(expr) => _ = self.expr(expr),
            StmtKind::Construct { constructor, args } => self.construct(*constructor, args),
            StmtKind::Block(body) => self.scoped(body),
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.scalar(condition);
                self.branch(condition, |this| this.stmts(then), |this| this.stmts(otherwise));
            }
            StmtKind::Loop(region) => self.general_loop(region),
            StmtKind::For(region) => self.for_loop(region),
            StmtKind::Switch { label, value, cases } => self.switch(*label, value, cases),
            StmtKind::Break(label) => self.leave(self.scope.jumps[label].leave),
            StmtKind::Continue(label) => match self.scope.jumps[label] {
                Jumps { end_of_body: Some(body), .. } => self.leave(body),
                Jumps { leave, .. } => self.push(ir::StmtKind::Continue(leave)),
            },
            StmtKind::Return(value) => {
                let values = value.as_ref().map(|value| self.expr(value)).unwrap_or_default();
                self.exit(values);
            }
            StmtKind::Throw(value) | StmtKind::Fail(value) => {
                let exception = self.scalar(value);
                self.check_not_null(exception);
                let throw = self.stmt_here(ir::StmtKind::Throw(exception));
                if let StmtKind::Throw(_) = stmt.kind {
                    self.cx.program.written_throws.insert(throw.site);
                }
                self.block.push(throw);
            }
            StmtKind::Try { body, catches, finally: None } => self.try_catch(body, catches),
            StmtKind::Try { body, catches, finally: Some(cleanup) } => {
                let body = self.region(|this| this.try_catch(body, catches));
                let cleanup = self.region(|this| this.cleanup(cleanup));
                self.push(ir::StmtKind::Finally { body, cleanup });
            }
            StmtKind::Finish { clocked, body } => self.finish_stmt(*clocked, body),
            StmtKind::Async(region) => self.async_stmt(region),
            StmtKind::Atomic(body) => {
                let body = self.nested(body);
                self.push(ir::StmtKind::Atomic { body });
            }
            StmtKind::When { condition, body } => {
                let (test, condition) = self.region_with(|this| this.scalar(condition));
                let body = self.nested(body);
                self.push(ir::StmtKind::When { test, condition, body });
            }
            StmtKind::Offer(value) => self.offer(value),
            StmtKind::Native(block) => self.native_block(block),
        }
    }

    fn try_catch(&mut self, body: &[Stmt], catches: &[Catch]) {
        if catches.is_empty() {
            return self.stmts(body);
        }
        let body = self.nested(body);
        let exception = self.function.new_local(Ty::Ref(ir::Program::THROWABLE));
        self.non_null.insert(exception);
        let handler = self.region(|this| this.catches(exception.into(), catches));
        self.push(ir::StmtKind::Try { body, exception, handler });
    }

    fn catches(&mut self, exception: Operand, catches: &[Catch]) {
        let Some((catch, later)) = catches.split_first() else {
            return self.push(ir::StmtKind::Throw(exception));
        };
        let (_, ty) = self.declared(catch.local);
        let matches = match self.cx.class(ty) {
            ir::Program::THROWABLE => Operand::bool(true),
            class => self.value(Ty::Bool, ir::Value::InstanceOf { object: exception, class }),
        };
        let handle = |this: &mut Self| {
            this.bind(catch.local, [exception][..].into(), this.function.locals.next_key());
            this.stmts(&catch.body);
        };
        self.branch(matches, handle, |this| this.catches(exception, later));
    }

    /// Each case follows a block that holds the choice and the cases before it.
    fn switch(&mut self, label: LabelId, value: &Expr, cases: &[Case]) {
        let value = self.scalar(value);
        for stmt in cases.iter().flat_map(|case| &case.body) {
            if let StmtKind::Let(local, _) = stmt.kind
                && self.is_cell(local)
            {
                self.declare(local);
                self.scope.early_cells.insert(local);
            }
        }
        let end = self.new_jump_target(label);
        let starts: Vec<Label> = cases.iter().map(|_| self.function.new_label()).collect();
        let labelled = cases.iter().zip(starts.iter().copied());
        let default = labelled.clone().find(|(case, _)| case.value.is_none()).map_or(end, |(_, start)| start);
        let ty = self.function.type_of(value);
        let mut choices: Vec<_> =
            labelled.clone().filter_map(|(case, start)| Some((case.value?, start))).collect();
        choices
            .sort_by_key(|&(value, _)| if ty == Ty::U64 { i128::from(value as u64) } else { value.into() });

        let body = self.region(|this| {
            this.choose(value, &choices);
            this.leave(default);
            for (case, label) in labelled {
                let body = std::mem::take(&mut this.block);
                this.push(ir::StmtKind::Block { label, body });
                this.stmts(&case.body);
            }
        });
        self.push(ir::StmtKind::Block { label: end, body });
    }

    /// Leaves the block of the choice that equals `value`, if one does.
    fn choose(&mut self, value: Operand, choices: &[(i64, Label)]) {
        let ty = self.function.type_of(value);
        if choices.len() > LINEAR_CASES {
            let (low, high) = choices.split_at(choices.len() / 2);
            let is_low = self.binary(BinaryOp::Lt, value, Operand::int(ty, high[0].0));
            return self.branch(is_low, |this| this.choose(value, low), |this| this.choose(value, high));
        }
        for &(choice, label) in choices {
            let matches = self.binary(BinaryOp::Eq, value, Operand::int(ty, choice));
            self.branch(matches, |this| this.leave(label), |_| {});
        }
    }
}
