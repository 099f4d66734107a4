//! Which checks are taken to fail, and handlers.
//!
//! Nearly every statement can throw, and nobody guards each lock against that. So the checks of the language
//! and the library are assumed to pass, unless they always fail or the user provides for their failure. A proof
//! also follows the failures that the input or the schedule decides.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use xten_ir::{Callee, Check, ClassId, FunctionKind, Hook, Local, Model, Operand, Stmt, StmtKind, Ty, Value};

use super::Tracer;
use super::objects::Provenance;
use super::relevance::{caught_classes, waits};
use super::statements::Destination;
use crate::base::footprint::effects;
use crate::ledger::Assumption;
use crate::waits::logic::{Guard, Leaf, Precision};

/// Under one handler and with the same clocks and locks, this many checks fail on their own conditions.
const MOST_FAILURES: usize = 3;

impl<'a> Tracer<'a> {
    /// Tells apart what an activity can hold.
    pub(super) fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one(self.held_state())
    }

    /// Whether the next check is to be followed into failure. After the first few, one failure with no
    /// condition stands for all, as the conditions would pile up on the path.
    pub(super) fn follows_failure(&mut self) -> bool {
        if self.scope.catches.is_empty() {
            return false;
        }
        let (held, pending) = (self.fingerprint(), self.exits.iter().skip(self.scope.first_guarded_exit));
        let failures: Vec<Option<(u32, Guard)>> = pending
            .filter(|exit| exit.target == Destination::Throw && exit.held == held)
            .map(|exit| exit.covers)
            .collect();
        if failures.len() < MOST_FAILURES {
            return true;
        }
        let (stage, path, first) = (self.stage, self.path, self.exits.len());
        let is_covered = failures
            .into_iter()
            .flatten()
            .any(|(then, covered)| then == stage && self.logic.unless(path, covered) == Guard::FALSE);
        if !is_covered {
            self.may_throw_any(self.scope.catches.clone());
            self.exits[first..].iter_mut().for_each(|exit| exit.covers = Some((stage, path)));
        }
        false
    }

    /// Whether to follow a failure that no handler provides for. If not, the check is assumed to pass.
    pub(super) fn follows_unprovided_failure(&mut self, fails: Guard) -> bool {
        if !self.logic.meet(self.path, fails) {
            return false;
        }
        if !self.depends_on_shared(fails) && self.logic.is_vague(fails) {
            self.assume(Assumption::ChecksPass);
            return false;
        }
        self.is_proving() && self.logic.may_hold(&[self.path, fails])
    }

    /// In a proof, an earlier failure stands for no later one across anything that a handler could notice.
    pub(super) fn note_progress(&mut self) {
        self.stage += u32::from(!self.scope.catches.is_empty() && self.is_proving());
    }

    /// Whether the user gives a variable a constant or a truth, as one does to note how far a `try` has got.
    /// In a proof, any value counts.
    pub(super) fn sets_flag(&mut self, stmt: &Stmt) -> bool {
        let function = self.frame.function;
        let is_flag = match stmt.kind {
            StmtKind::Assign(local, ref value) => {
                let declared = &function.locals[local];
                declared.name.is_some()
                    && self.frame.locals.contains_key(&local)
                    && (declared.ty == Ty::Bool
                        || matches!(value, Value::Use(Operand::Const(_)))
                        || self.is_proving())
            }
            StmtKind::StoreField { value, .. } => {
                function.kind != FunctionKind::Constructor
                    && (function.type_of(value) == Ty::Bool || matches!(value, Operand::Const(_)))
            }
            _ => false,
        };
        is_flag && !self.base.is_library(stmt.site)
    }

    /// Whether the user's own statements in the block use a clock, a lock or a latch, as no check does.
    pub(super) fn synchronizes(&self, block: &[Stmt]) -> bool {
        block.iter().any(|stmt| {
            !self.base.is_library(stmt.site) && waits(effects(self.base, self.frame.instance, stmt))
        })
    }

    /// Whether a check fails, of which the trace knows only that the user provides for that.
    pub(super) fn expected_failure(&mut self) -> Guard {
        let fails = self.logic.fresh(&self.loops, Precision::Adversarial);
        self.logic.less(0, fails)
    }

    pub(super) fn may_throw_any(&mut self, classes: Vec<ClassId>) {
        for class in classes {
            let throws = self.expected_failure();
            self.throw_new(throws, class);
        }
    }

    pub(super) fn note_doubtful_throw(&mut self, stmt: &Stmt) {
        let point = self.point(stmt);
        self.trace.doubtful_throws.push(point);
    }

    /// The condition on which a loop or a `finish` passes on one of the user's exceptions. If induction has lost
    /// part of it, a search would take that part to be false, and so miss a release that the exception skips.
    /// An adversarial unknown keeps the exception possible.
    pub(super) fn with_adversarial_throw(&mut self, stmt: &Stmt, throws: Guard) -> Guard {
        if !self.logic.is_vague(throws) || !self.logic.may_hold(&[self.path, throws]) {
            return throws;
        }
        self.note_doubtful_throw(stmt);
        let fails = self.expected_failure();
        self.logic.or(throws, fails)
    }

    /// Whether the block does nothing but throw, in a way that the user did not write.
    pub(super) fn is_failed_check(&self, block: &[Stmt], calls: u32) -> bool {
        for stmt in block {
            match stmt.kind {
                StmtKind::Throw(_) => return !self.base.is_written_throw(stmt),
                StmtKind::Call { callee: Callee::Direct(callee), .. }
                    if calls > 0 && self.is_failed_check(&self.program.functions[callee].body, calls - 1) =>
                {
                    return true;
                }
                _ if is_plain(stmt) => {}
                StmtKind::StoreField { .. } | StmtKind::StoreElement { .. } => {}
                // A choice of message.
                StmtKind::If { ref then, ref otherwise, .. }
                    if then.iter().chain(otherwise).all(is_plain) => {}
                _ => return false,
            }
        }
        false
    }

    /// The statement by which the block may throw one of the user's exceptions. The block must be harmless to
    /// follow on more paths than its own: it always throws, or it does not synchronize.
    pub(super) fn users_throw(&self, block: &'a [Stmt]) -> Option<&'a Stmt> {
        let summary = |stmt| self.relevance.of_statement(self.base, self.frame.instance, stmt);
        self.sure_throw(block, 2).or_else(|| {
            let throw = block.iter().find(|stmt| !summary(stmt).thrown.is_empty())?;
            block.iter().all(|stmt| !summary(stmt).relevant).then_some(throw)
        })
    }

    /// A relay, as in a future, throws for the user.
    fn sure_throw(&self, block: &'a [Stmt], calls: u32) -> Option<&'a Stmt> {
        let is_relayed = |stmt: &Stmt| {
            self.program.functions[self.program.sites[stmt.site].function].model == Some(Model::Relay)
        };
        block.iter().find(|stmt| match stmt.kind {
            StmtKind::Throw(_) => self.base.is_written_throw(stmt) || is_relayed(stmt),
            StmtKind::Call { callee: Callee::Direct(callee), .. } => {
                calls > 0 && self.sure_throw(&self.program.functions[callee].body, calls - 1).is_some()
            }
            StmtKind::Finish(_) | StmtKind::At(_) | StmtKind::Atomic { .. } | StmtKind::Finally { .. } => {
                self.sure_throw(stmt.blocks()[0], calls).is_some()
            }
            _ => false,
        })
    }

    pub(super) fn check(&mut self, check: Check) {
        let (fails, exception) = match check {
            Check::NotNull(operand) => {
                let value = self.operand(operand);
                let (narrowed, is_null) = self.without_null(&value);
                self.fail_check(is_null, Hook::NullPointer);
                if let Some(local) =
                    operand.as_local().filter(|_| is_null != Guard::FALSE && self.is_reached())
                {
                    self.assign(local, narrowed);
                }
                return;
            }
            Check::InBounds { index, length } => {
                let (index, length) = (self.number(index), self.number(length));
                let sides = [self.logic.less(&index, 0), self.logic.at_most(length, index)];
                (self.logic.any(sides), Hook::OutOfBounds)
            }
            Check::NonZero(operand) => {
                let value = self.operand(operand);
                (self.logic.is(&value, 0), Hook::DivisionByZero)
            }
        };
        self.fail_check(fails, exception);
    }

    fn fail_check(&mut self, fails: Guard, hook: Hook) {
        let is_thrown =
            fails == Guard::TRUE || self.is_caught(fails, hook) || self.follows_unprovided_failure(fails);
        if is_thrown {
            self.throw_new(fails, self.base.class_thrown_by(hook));
        }
    }

    /// Throws where `fails` holds, if the user has a handler for it. Otherwise the trace goes on.
    pub(super) fn throw_if_caught(&mut self, fails: Guard, hook: Hook) {
        if self.is_caught(fails, hook) {
            self.throw_new(fails, self.base.class_thrown_by(hook));
        }
    }

    fn is_caught(&mut self, fails: Guard, hook: Hook) -> bool {
        let catches = |&caught: &ClassId| self.program.is_subclass(self.base.class_thrown_by(hook), caught);
        fails != Guard::FALSE && self.scope.catches.iter().any(catches) && self.follows_failure()
    }

    pub(super) fn throw_new(&mut self, condition: Guard, class: ClassId) {
        let exception = self.allocate(Provenance::Thrown(class), class, None, 0);
        self.jump(condition, Destination::Throw, vec![exception.into()]);
    }

    /// Whether only a superclass is known of the object, which stands for an exception of code that is not followed.
    /// A search takes it for a new object of that very class.
    pub(super) fn is_any_exception(&mut self, leaf: &Leaf) -> bool {
        matches!(leaf, Leaf::Ref(it) if matches!(self.info(it.object).origin, Provenance::Thrown(_)))
            && self.is_proving()
    }

    /// Makes such an exception any object that the operand can be, before it is written, compared or called.
    pub(super) fn forget_exception(&mut self, operand: Operand) {
        let Some(local) = operand.as_local() else { return };
        for (guard, leaf) in self.operand(operand).cases() {
            if self.is_any_exception(leaf) {
                let any = self.anything(self.expected(local));
                self.where_holds(*guard, |tracer| tracer.assign(local, any));
            }
        }
    }

    pub(super) fn attempt(&mut self, stmt: &Stmt, body: &'a [Stmt], exception: Local, handler: &'a [Stmt]) {
        let (first, outer) = (self.exits.len(), self.scope.catches.len());
        let guarded = self.scope.first_guarded_exit;
        if !self.base.is_library(stmt.site) {
            self.scope.first_guarded_exit = first;
            self.scope.catches.extend(caught_classes(self.base, exception, handler));
        }
        self.block(body);
        self.scope.catches.truncate(outer);
        self.scope.first_guarded_exit = guarded;
        if let Some(mut thrown) = self.take(first, Destination::Throw) {
            let normal = std::mem::replace(&mut self.path, thrown.guard);
            self.assign(exception, thrown.values.swap_remove(0));
            self.frame.handlers += 1;
            self.block(handler);
            self.frame.handlers -= 1;
            self.path = self.logic.or(normal, self.path);
        }
    }
}

fn is_plain(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Assign(..) | StmtKind::Call { .. } | StmtKind::Check(_))
}
