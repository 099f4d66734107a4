//! Statements, branches and loops.

use cranelift::codegen::ir::condcodes::IntCC;
use cranelift::codegen::ir::{self as clif, InstBuilder, InstructionData, Opcode, Value};
use xten_ir::{Block, For, Label, Operand, Stmt, StmtKind};

use super::Translator;
use super::exits::{Exit, Scope};

/// The parts of a condition can be shared, so their number could double at each level.
const DEEPEST_CONDITION: u32 = 6;

impl Translator<'_> {
    pub fn block(&mut self, block: &[Stmt]) {
        let (outer, checked) = (self.location(), self.non_null.len());
        for stmt in block {
            if !self.open {
                break;
            }
            self.site = Some(stmt.site);
            self.located(stmt, |this| {
                this.charge(stmt);
                this.report_access(stmt);
                this.statement(stmt);
            });
        }
        self.non_null.truncate(checked);
        self.restore_location(outer);
    }

    pub fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(local, value) => {
                let in_frame = self.rail_in_frame(stmt);
                let value = in_frame.unwrap_or_else(|| self.value(value, self.function.locals[*local].ty));
                self.assign(*local, value);
            }
            &StmtKind::StoreField { object, field, value } => {
                let (variable, value) = (self.field(object, field), self.operand(value));
                self.write(variable, value);
            }
            &StmtKind::StoreElement { rail, class, index, slot, value } => {
                let (variable, value) = (self.element(rail, class, index, slot), self.operand(value));
                self.write(variable, value);
            }
            StmtKind::Call { results, callee, args } => self.call(results, callee, args),
            StmtKind::Check(check) => self.check(*check),
            StmtKind::Barrier(barrier) => self.barrier(*barrier),
            StmtKind::If { condition, then, otherwise } => self.branch(*condition, then, otherwise),
            StmtKind::Block { label, body } => {
                let (mut end, _) = self.labelled(*label, None, None, body);
                if end.is_some() {
                    self.fall_into(&mut end);
                    end.into_iter().for_each(|end| self.enter(end));
                }
            }
            StmtKind::Loop { label, body } => self.endless_loop(*label, body),
            StmtKind::For(region) => self.counted_loop(region),
            StmtKind::Break(label) => self.leave(Exit::Break(*label), &[]),
            StmtKind::Continue(label) => self.leave(Exit::Continue(*label), &[]),
            StmtKind::Return(operands) => {
                let values = self.operands(operands);
                self.return_values(&values);
            }
            // The optimiser's way to say that control never gets here.
            StmtKind::Throw(Operand::NULL) => self.unreachable(),
            StmtKind::Throw(exception) => {
                let exception = self.operand(*exception);
                self.throw(exception);
            }
            StmtKind::Try { body, exception, handler } => self.catching(
                |this| this.block(body),
                |this, thrown| {
                    this.assign(*exception, thrown);
                    this.block(handler);
                },
            ),
            StmtKind::Finally { body, cleanup } => {
                self.guarded(|this| this.block(body), |this| this.block(cleanup))
            }
            StmtKind::Finish(region) => self.finish(region),
            StmtKind::Async(region) => self.spawn(stmt, region),
            StmtKind::At(region) => self.at(stmt, region),
            StmtKind::Atomic { body } => self.atomic(body),
            StmtKind::When { test, condition, body } => self.when(test, *condition, body),
        }
    }

    fn branch(&mut self, condition: Operand, then: &Block, otherwise: &Block) {
        let condition = self.operand(condition);
        let arms = [then, otherwise];
        let starts = arms.map(|arm| if throws(arm) { self.cold_block() } else { self.new_block() });
        self.branch_on(condition, starts, 0);
        let (unpaid, mut join) = (self.unpaid_cycles, None);
        for (index, (arm, start)) in arms.into_iter().zip(starts).enumerate() {
            self.enter(start);
            self.unpaid_cycles = unpaid;
            if throws(arm) {
                self.in_cold_code(|this| this.block(arm));
            } else {
                self.block(arm);
            }
            if index == 1 && join.is_none() {
                return;
            }
            self.fall_into(&mut join);
        }
        join.into_iter().for_each(|join| self.enter(join));
    }

    /// Tests each part of a conjunction or a disjunction by itself, and only if it is needed.
    fn branch_on(&mut self, condition: Value, [yes, no]: [clif::Block; 2], depth: u32) {
        let dfg = &self.builder.func.dfg;
        let definition = dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]);
        match definition.filter(|_| depth < DEEPEST_CONDITION && !self.plan.options.unoptimised) {
            Some(InstructionData::Binary { opcode: opcode @ (Opcode::Band | Opcode::Bor), args: [a, b] }) => {
                let second = self.new_block();
                self.branch_on(
                    a,
                    if opcode == Opcode::Band { [second, no] } else { [yes, second] },
                    depth + 1,
                );
                self.enter(second);
                self.branch_on(b, [yes, no], depth + 1);
            }
            _ => _ = self.builder.ins().brif(condition, yes, &[], no, &[]),
        }
    }

    /// Gives the targets of `Break` and `Continue`, where they were given or needed.
    fn labelled(
        &mut self,
        label: Label,
        end: Option<clif::Block>,
        next: Option<clif::Block>,
        body: &[Stmt],
    ) -> (Option<clif::Block>, Option<clif::Block>) {
        self.scopes.push(Scope::Label { label, end, next, cold: self.cold });
        self.block(body);
        let Some(Scope::Label { end, next, .. }) = self.scopes.pop() else { unreachable!("scopes nest") };
        (end, next)
    }

    fn endless_loop(&mut self, label: Label, body: &Block) {
        let header = self.new_block();
        self.jump(header, &[]);
        self.builder.switch_to_block(header);
        self.open = true;
        self.loop_depth += 1;
        let (end, _) = self.labelled(label, None, Some(header), body);
        self.loop_depth -= 1;
        self.fall_into(&mut Some(header));
        self.builder.seal_block(header);
        end.into_iter().for_each(|end| self.enter(end));
    }

    /// Tests at the bottom, against one past the last index. That may wrap round, and so may the index.
    fn counted_loop(&mut self, region: &For) {
        let (mut first, last) = (self.operand(region.first), self.operand(region.last));
        let ty = self.type_of(first);
        let (before, header, end) = (self.new_block(), self.new_block(), self.new_block());
        self.pay_cycles();
        let is_empty = self.builder.ins().icmp(IntCC::SignedGreaterThan, first, last);
        self.builder.ins().brif(is_empty, end, &[], before, &[]);
        self.enter(before);
        let one = self.integer(ty, 1);
        let stop = match region.last.as_int() {
            Some(last) => self.integer(ty, last.wrapping_add(1)),
            None => self.computed_once_sum(last, one),
        };
        if self.report_ranges(region, first, last)
            && let Some(next) = self.vector_loop(region, first, last)
        {
            let (is_done, rest) = (self.builder.ins().icmp(IntCC::Equal, next, stop), self.new_block());
            self.builder.ins().brif(is_done, end, &[], rest, &[]);
            self.enter(rest);
            first = next;
        }
        self.jump(header, &[first]);

        let index = self.builder.append_block_param(header, ty);
        self.builder.switch_to_block(header);
        self.open = true;
        self.assign(region.index, index);
        self.loop_depth += 1;
        let (_, mut next) = self.labelled(region.label, Some(end), None, &region.body);
        self.loop_depth -= 1;
        if next.is_some() {
            self.fall_into(&mut next);
            next.into_iter().for_each(|next| self.enter(next));
        }
        if self.open {
            self.pay_cycles();
            let following = self.builder.ins().iadd_imm_s(index, 1);
            // Cranelift would turn `!=` a constant into a test of the old index, and so keep both.
            let bounded = region.last.as_int().is_some_and(|last| last < i64::MAX >> (64 - ty.bits()));
            let goes_on = self.builder.ins().icmp(
                if bounded { IntCC::SignedLessThan } else { IntCC::NotEqual },
                following,
                stop,
            );
            self.builder.ins().brif(goes_on, header, &[following.into()], end, &[]);
        }
        self.builder.seal_block(header);
        self.enter(end);
    }

    /// Cranelift would take a plain sum apart, or repeat it in each block that uses it, loops included.
    /// See [`crate::sums`].
    pub fn computed_once_sum(&mut self, x: Value, y: Value) -> Value {
        self.builder.ins().uadd_overflow(x, y).0
    }
}

fn throws(block: &Block) -> bool {
    matches!(block.last(), Some(Stmt { kind: StmtKind::Throw(_), .. }))
}
