//! Calls and loops that are not followed: what they write is havocked, and what they give is unknown.

use rustc_hash::FxHashSet;
use xten_ir::{ClassId, Label, Model, Stmt, StmtKind};

use super::relevance::Summary;
use super::statements::Destination;
use super::store::{Cell, Own};
use super::{Concerns, Illegal, Operation, Slot, Tracer};
use crate::base::footprint::{for_each_reachable, reachable, slots, writes};
use crate::base::{Effects, InstanceId};
use crate::ledger::{Assumption, WaitGap};
use crate::semantics::calls::Unknown;
use crate::waits::logic::{Guard, Value};

impl<'a> Tracer<'a> {
    pub(super) fn havoc_writes_of(&mut self, instance: InstanceId) {
        if self.knowledge.skipped.insert(instance) {
            self.havoc_writes_in(instance, &self.base.function(instance).body);
        }
    }

    /// Likewise for a method that fills a copy, apart from the fields of the copy itself.
    pub(super) fn havoc_writes_beside(&mut self, filler: InstanceId) {
        let (base, function) = (self.base, self.base.function(filler));
        let copied = base.points_to(filler, function.params[0].into());
        for_each_reachable(
            base,
            vec![(filler, &function.body[..])],
            &mut FxHashSet::default(),
            &mut |instance, stmt| {
                let others =
                    writes(base, instance, stmt).into_iter().filter(|(object, _)| !copied.contains(object));
                self.knowledge.written_unseen.extend(others);
            },
        );
    }

    fn havoc_writes_in(&mut self, instance: InstanceId, block: &'a [Stmt]) {
        let (base, knowledge) = (self.base, &mut *self.knowledge);
        for_each_reachable(base, vec![(instance, block)], &mut knowledge.skipped, &mut |instance, stmt| {
            knowledge.written_unseen.extend(writes(base, instance, stmt));
        });
    }

    pub(super) fn skip_call(&mut self, stmt: &Stmt, callee: InstanceId) {
        self.havoc_writes_of(callee);
        self.may_throw_like(stmt, callee);
    }

    pub(super) fn may_throw_like(&mut self, stmt: &Stmt, callee: InstanceId) {
        let (effects, function) = (self.base.effects(callee), self.base.function(callee));
        let is_output =
            function.model == Some(Model::Printer) && (self.is_plain_output(callee) || !self.is_proving());
        let has_checks = effects.intersects(Effects::THROWS | Effects::OPAQUE) && !is_output;
        self.may_throw_as_summarised(stmt, &self.relevance.summaries[callee], has_checks);
    }

    /// Whether it prints one value to the console, with no format and none of the user's code.
    fn is_plain_output(&self, printer: InstanceId) -> bool {
        let (base, function) = (self.base, self.base.function(printer));
        let is_console = |&it: &_| {
            base.object(it).made_at.is_some_and(|(maker, site)| base.user_site(maker, site).is_none())
        };
        matches!(function.params[..], [this] | [this, _] if base.points_to(printer, this.into()).iter().all(is_console))
            && !base.effects(printer).intersects(Effects::USERS_CODE)
    }

    fn may_throw_as_summarised(&mut self, stmt: &Stmt, summary: &Summary, has_checks: bool) {
        if summary.fails_finish || (summary.spawns && has_checks && self.scope.provides_for_children) {
            self.may_fail_finish(stmt);
        }
        self.may_throw(stmt, &summary.thrown, has_checks);
    }

    /// For the checks of what the runtime does itself. Only a proof follows them, and only to a handler.
    pub(super) fn may_fail_unseen(&mut self, stmt: &Stmt) {
        if !self.scope.catches.is_empty() && self.is_proving() {
            self.may_throw(stmt, &[], true);
        }
    }

    /// An activity that the statement spawns may throw.
    fn may_fail_finish(&mut self, stmt: &Stmt) {
        if let Some(finish) = self.scope.finish {
            self.note_doubtful_throw(stmt);
            let fails = self.expected_failure();
            self.where_holds(fails, |tracer| tracer.write(Cell::Failed(finish), &[], &Value::number(1)));
        }
    }

    /// If the code has checks, it may also throw whatever the user is ready to catch.
    fn may_throw(&mut self, stmt: &Stmt, written: &[ClassId], has_checks: bool) {
        let mut classes = written.to_vec();
        if !written.is_empty() {
            self.note_doubtful_throw(stmt);
        }
        if has_checks && self.follows_failure() {
            classes.extend(&self.scope.catches);
        } else if has_checks {
            self.assume(Assumption::ChecksPass);
        }
        if !classes.is_empty() {
            self.note_throw(stmt);
        }
        self.may_throw_any(classes);
    }

    /// The call leaves its activity's clocks and locks as they were, but for the phases.
    pub(super) fn skip_repeated_call(&mut self, stmt: &Stmt, callee: InstanceId) {
        if self.relevance.summaries[callee].relevant {
            self.gap(stmt, WaitGap::RepeatedCall, Concerns::Code(callee));
        }
        if self.base.effects(callee).intersects(Effects::CLOCKS) {
            let offsets =
                self.store.held(self.activity, Own::Status).into_iter().map(|c| self.own(Own::Offset, c));
            let phases: Vec<Cell> = offsets.chain([Cell::Rounds(self.activity)]).collect();
            phases.into_iter().for_each(|cell| self.loosen(cell));
        }
        self.skip_call(stmt, callee);
    }

    pub(super) fn call_unknown(&mut self, stmt: &Stmt, unknown: Unknown) {
        let (base, instance) = (self.base, self.frame.instance);
        let given = stmt.operands().into_iter().flat_map(|&operand| base.points_to(instance, operand));
        let reached = reachable(base, given.copied().collect());
        for &source in &reached {
            let mutable: Vec<Slot> = slots(base, source).filter(|&slot| self.is_mutable(slot)).collect();
            // What a `when` reads is left to the gap, which counts only if the call can happen.
            let unwatched = mutable
                .into_iter()
                .map(|slot| (source, slot))
                .filter(|it| !self.relevance.watched.contains(it));
            self.knowledge.written_unseen.extend(unwatched);
        }
        let relevant: Vec<_> = reached.into_iter().filter(|it| self.relevance.objects.contains(it)).collect();
        match unknown {
            // The survey has a gap for it.
            Unknown::Invalid(_) => self.unfollowed.push(Concerns::Everything),
            _ if relevant.is_empty() => {}
            _ => self.gap(stmt, WaitGap::Call(unknown.clone()), Concerns::Objects(relevant)),
        }
        if let Some(region) = self.scope.atomic.filter(|_| matches!(unknown, Unknown::Native(_))) {
            let (point, operation) = (self.point(stmt), Operation::Opaque(unknown.name().clone()));
            self.trace.illegal.push(Illegal { point, operation, region });
        }
        self.may_throw(stmt, &[], true);
    }

    pub(super) fn skip_loop(&mut self, stmt: &'a Stmt, label: Label, summary: &Summary) {
        self.havoc_writes_in(self.frame.instance, std::slice::from_ref(stmt));
        for local in self.locals_of_loop(stmt).iter().copied() {
            let value = self.anything(self.expected(local));
            self.assign(local, value);
        }
        self.may_throw_as_summarised(stmt, summary, true);
        let (mut inner_labels, mut jumps) = (Vec::new(), Vec::new());
        let mut ends = matches!(stmt.kind, StmtKind::For(_));
        stmt.walk(&mut |inner| match &inner.kind {
            StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => inner_labels.push(*label),
            StmtKind::For(region) => inner_labels.push(region.label),
            StmtKind::Break(to) if *to == label => ends = true,
            StmtKind::Break(to) if !inner_labels.contains(to) => {
                jumps.push((Destination::Break(*to), &[][..]))
            }
            StmtKind::Continue(to) if !inner_labels.contains(to) => {
                jumps.push((Destination::Continue(*to), &[][..]))
            }
            StmtKind::Return(operands) => jumps.push((Destination::Return, &operands[..])),
            _ => {}
        });
        let count = jumps.len();
        for (position, (target, operands)) in jumps.into_iter().enumerate() {
            let mut value_of = |&operand: &xten_ir::Operand| match operand.as_local() {
                Some(local) => self.anything(self.expected(local)),
                None => self.operand(operand),
            };
            let values = operands.iter().map(&mut value_of).collect();
            let taken = if ends || position + 1 < count { self.logic.coin(&self.loops) } else { Guard::TRUE };
            self.jump(taken, target, values);
        }
        if !ends {
            self.path = Guard::FALSE;
        }
    }
}
