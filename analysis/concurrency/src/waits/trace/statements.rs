//! Statements, jumps and exceptions.

use xten_ir::{ClassId, Label, Local, Operand, Stmt, StmtKind};
use xten_omega::Linear;

use super::arithmetic::{Function, number_of};
use super::heap::Expected;
use super::objects::Provenance;
use super::{Location, Slot, Tracer};
use crate::waits::logic::{Guard, Leaf, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Destination {
    Break(Label),
    Continue(Label),
    Return,
    Throw,
}

/// Some paths, on their way out of the regions around them.
#[derive(Clone)]
pub(super) struct Exit {
    pub target: Destination,
    pub guard: Guard,
    /// The results, or the exception.
    pub values: Vec<Value>,
    /// For an exception: the fingerprint of what its activity held.
    pub held: u64,
    /// For a failure that stands for later ones: the stage and the path that they must lie in.
    pub covers: Option<(u32, Guard)>,
}

impl<'a> Tracer<'a> {
    pub(super) fn is_reached(&self) -> bool {
        self.path != Guard::FALSE && !self.logic.is_exhausted()
    }

    pub(super) fn block(&mut self, block: &'a [Stmt]) {
        for stmt in block {
            if !self.is_reached() {
                break;
            }
            self.logic.spend(1);
            self.logic.hand_out(match self.knowledge.is_coarse {
                true => super::COARSELY_EARNED_PER_STATEMENT,
                false => super::EARNED_PER_STATEMENT,
            });
            self.statement(stmt);
            if self.logic.is_exhausted() && self.trace.stopped_at.is_none() {
                self.trace.stopped_at = Some(self.spot(stmt));
            }
        }
    }

    fn statement(&mut self, stmt: &'a Stmt) {
        self.site = Some(stmt.site);
        self.stage += u32::from(!self.scope.catches.is_empty() && self.sets_flag(stmt));
        match &stmt.kind {
            StmtKind::Assign(local, value) => {
                let mut value = self.evaluate(stmt, *local, value);
                if self.knowledge.is_coarse && self.frame.function.locals[*local].ty.is_integer() {
                    value = Value::number(self.logic.collapse(&value));
                }
                self.assign(*local, value);
            }
            StmtKind::StoreField { object, field, value } => {
                self.forget_exception(*object);
                let (holder, value) = (self.operand(*object), self.operand(*value));
                self.store_in(stmt, &holder, Slot::Field(*field), None, &value);
            }
            StmtKind::StoreElement { rail, index, slot, value, .. } => {
                let (holder, index, value) = (self.operand(*rail), self.number(*index), self.operand(*value));
                self.store_in(stmt, &holder, Slot::Element(*slot), Some(&index), &value);
            }
            StmtKind::Call { results, callee, args } => self.call(stmt, callee, args, results),
            StmtKind::Check(check) => self.check(*check),
            StmtKind::Barrier(_) => {}
            StmtKind::If { condition, then, otherwise } => self.branch(*condition, then, otherwise),
            StmtKind::Block { label, body } => {
                let first = self.exits.len();
                self.block(body);
                self.arrive(first, Destination::Break(*label));
            }
            StmtKind::Loop { .. } | StmtKind::For(_) => self.repeat(stmt),
            StmtKind::Break(label) => self.jump(Guard::TRUE, Destination::Break(*label), Vec::new()),
            StmtKind::Continue(label) => self.jump(Guard::TRUE, Destination::Continue(*label), Vec::new()),
            StmtKind::Return(operands) => {
                let values = operands.iter().map(|&operand| self.operand(operand)).collect();
                self.jump(Guard::TRUE, Destination::Return, values);
            }
            StmtKind::Throw(exception) => {
                if self.frame.handlers == 0 || self.base.is_written_throw(stmt) {
                    self.note_throw(stmt);
                }
                let exception = self.operand(*exception);
                self.jump(Guard::TRUE, Destination::Throw, vec![exception]);
            }
            StmtKind::Try { body, exception, handler } => self.attempt(stmt, body, *exception, handler),
            StmtKind::Finally { body, cleanup } => {
                let first = self.exits.len();
                self.block(body);
                self.on_every_way_out(first, |tracer| tracer.block(cleanup));
            }
            StmtKind::Finish(region) => self.finish(stmt, region),
            StmtKind::Async(region) => self.spawn(stmt, region),
            StmtKind::At(region) => self.at(stmt, region),
            StmtKind::Atomic { body } => self.atomically(stmt, |tracer| tracer.block(body)),
            StmtKind::When { test, condition, body } => self.when(stmt, test, *condition, body),
        }
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Const(constant) => Value::number(number_of(constant)),
            Operand::Local(local) => match self.frame.locals.get(&local) {
                Some(value) => self.logic.restrict(value, self.path),
                None => Value::default(),
            },
        }
    }

    pub(super) fn number(&mut self, operand: Operand) -> Linear {
        let value = self.operand(operand);
        self.logic.collapse(&value)
    }

    pub(super) fn truth(&mut self, operand: Operand) -> Guard {
        let value = self.operand(operand);
        self.logic.is_positive(&value)
    }

    pub(super) fn assign(&mut self, local: Local, value: Value) {
        let value = match self.frame.locals.get(&local) {
            Some(old) => self.logic.choose(self.path, &value, old),
            None => value,
        };
        self.frame.locals.insert(local, value);
    }

    pub(super) fn expected(&self, local: Local) -> Expected<'a> {
        let targets = self.base.points_to(self.frame.instance, local.into());
        Expected { ty: self.frame.function.locals[local].ty, targets }
    }

    fn evaluate(&mut self, stmt: &Stmt, to: Local, value: &xten_ir::Value) -> Value {
        use xten_ir::Value::*;
        let function = self.frame.function;
        match *value {
            Use(operand) => self.operand(operand),
            Unary(op, operand) => {
                let value = self.operand(operand);
                self.unary(op, function.type_of(operand), function.locals[to].ty, &value)
            }
            // Two literals are one object if they are equal.
            Binary(_, left, right)
                if function.type_of(left).is_pointer()
                    && self.base.may_share_identity(self.frame.instance, [left, right])
                    && [left, right].iter().any(|&it| self.operand(it).as_constant().is_none()) =>
            {
                self.anything(self.expected(to))
            }
            Binary(op, left, right) => {
                if function.type_of(left).is_pointer() && ![left, right].contains(&Operand::NULL) {
                    self.forget_exception(left);
                    self.forget_exception(right);
                }
                let (a, b) = (self.operand(left), self.operand(right));
                self.binary(op, function.type_of(left), &a, &b)
            }
            Select { condition, then, otherwise } => {
                let (condition, then, otherwise) =
                    (self.truth(condition), self.operand(then), self.operand(otherwise));
                self.logic.choose(condition, &then, &otherwise)
            }
            New(class) | NewRail { class, .. } => {
                let source = self.base.made_by(self.frame.instance, stmt.site);
                let made = self.allocate(Provenance::Made(stmt.into()), class, source, 0);
                if self.program.classes[class].synchronizer {
                    let point = self.point(stmt);
                    self.trace.births.insert(made.object, point);
                }
                if let NewRail { length, .. } = *value {
                    let length = self.operand(length);
                    self.store_at(stmt, &Location::of(&made, Slot::Length, None), &length);
                }
                made.into()
            }
            Length(holder) => self.load_into(to, holder, Slot::Length, None),
            LoadField { object, field } => self.load_into(to, object, Slot::Field(field), None),
            LoadElement { rail, index, slot, .. } => {
                let index = self.number(index);
                self.load_into(to, rail, Slot::Element(slot), Some(&index))
            }
            InstanceOf { object, class } => self.instance_of(object, class),
        }
    }

    pub(super) fn load_into(
        &mut self,
        to: Local,
        holder: Operand,
        slot: Slot,
        element: Option<&Linear>,
    ) -> Value {
        let holder = self.operand(holder);
        self.load(&holder, slot, element, self.expected(to))
    }

    fn instance_of(&mut self, object: Operand, class: ClassId) -> Value {
        let (value, targets) = (self.operand(object), self.base.points_to(self.frame.instance, object));
        let mut truth = Guard::FALSE;
        for (guard, leaf) in value.cases() {
            let conforms = match leaf {
                Leaf::Ref(known) => {
                    let (base, own) = (self.base, self.info(known.object).class);
                    let may_conform = |&it: &_| {
                        [own, class]
                            .iter()
                            .all(|&bound| base.program.is_subclass(base.object(it).class, bound))
                    };
                    match self.program.is_subclass(own, class) {
                        false
                            if (targets.iter().any(may_conform) || self.program.is_subclass(class, own))
                                && self.is_any_exception(leaf) =>
                        {
                            self.logic.coin(&self.loops)
                        }
                        conforms => Guard::of(conforms),
                    }
                }
                Leaf::Number(identity) if self.is_string(identity) => {
                    let is_null = self.logic.equal(identity, 0);
                    let conforms = self.program.is_subclass(xten_ir::Program::STRING, class);
                    self.logic.unless(Guard::of(conforms), is_null)
                }
                Leaf::Number(identity) => {
                    let conforms =
                        |&target: &_| self.program.is_subclass(self.base.object(target).class, class);
                    let test = if !targets.is_empty() && targets.iter().all(conforms) {
                        Guard::TRUE
                    } else {
                        let outcome = self.apply(Function::Instance(class), [identity.clone()]);
                        self.logic.less(0, outcome)
                    };
                    let is_null = self.logic.equal(identity, 0);
                    self.logic.unless(test, is_null)
                }
            };
            truth = self.logic.ite(*guard, conforms, truth);
        }
        self.logic.boolean(truth)
    }

    fn branch(&mut self, condition: Operand, then: &'a [Stmt], otherwise: &'a [Stmt]) {
        let mut condition = self.truth(condition);
        let may_be_either = [self.logic.and(self.path, condition), self.logic.unless(self.path, condition)]
            .iter()
            .all(|&path| path != Guard::FALSE);
        if may_be_either {
            let failing = [then, otherwise].iter().position(|block| {
                self.frame.handlers == 0 && self.is_failed_check(block, 1) && !self.synchronizes(block)
            });
            let may_hide_throw = self.relevance.has_written_throws && self.logic.is_vague(condition);
            let throws =
                [then, otherwise].map(|block| may_hide_throw.then(|| self.users_throw(block)).flatten());
            match (failing, throws) {
                // What is not followed is taken to turn out well, but that must not excuse a `throw`.
                (_, [Some(throw), None] | [None, Some(throw)]) => {
                    self.note_doubtful_throw(throw);
                    let fails = self.expected_failure();
                    condition = match throws[0] {
                        Some(_) => self.logic.or(condition, fails),
                        None => self.logic.unless(condition, fails),
                    };
                }
                (Some(failing), _) if !self.follows_failure() => {
                    let fails = if failing == 0 { condition } else { self.logic.not(condition) };
                    if !self.follows_unprovided_failure(fails) {
                        condition = Guard::of(failing == 1);
                    }
                }
                (Some(_), _) if self.logic.is_vague(condition) => condition = self.expected_failure(),
                _ if self.knowledge.is_coarse => condition = self.logic.abbreviate(condition),
                _ => {}
            }
        }
        let before = self.path;
        let paths = [self.logic.and(before, condition), self.logic.unless(before, condition)];
        self.path = paths[0];
        self.block(then);
        let after_then = std::mem::replace(&mut self.path, paths[1]);
        self.block(otherwise);
        self.path =
            if [after_then, self.path] == paths { before } else { self.logic.or(after_then, self.path) };
    }

    /// Sends the paths on which `condition` holds to the target.
    pub(super) fn jump(&mut self, condition: Guard, target: Destination, values: Vec<Value>) {
        let guard = self.logic.and(self.path, condition);
        if guard != Guard::FALSE {
            let held = if target == Destination::Throw { self.fingerprint() } else { 0 };
            self.exits.push(Exit { target, guard, values, held, covers: None });
            self.path = self.logic.unless(self.path, condition);
        }
    }

    /// Removes the exits from `first` on that go to the target, and gives them as one.
    pub(super) fn take(&mut self, first: usize, target: Destination) -> Option<Exit> {
        let taken: Vec<Exit> = self.exits.extract_if(first.., |exit| exit.target == target).collect();
        taken.into_iter().reduce(|mut sum, exit| {
            for (sum, value) in sum.values.iter_mut().zip(&exit.values) {
                *sum = self.logic.choose(exit.guard, value, sum);
            }
            sum.guard = self.logic.or(sum.guard, exit.guard);
            sum
        })
    }

    /// Those exits join the path. Gives their values.
    pub(super) fn arrive(&mut self, first: usize, target: Destination) -> Vec<Value> {
        let Some(exit) = self.take(first, target) else { return Vec::new() };
        self.path = self.logic.or(self.path, exit.guard);
        exit.values
    }

    /// Runs `cleanup` once, for the path and all the exits from `first` on together.
    pub(super) fn on_every_way_out(&mut self, first: usize, cleanup: impl FnOnce(&mut Self)) {
        let (normal, pending) = (self.path, self.exits.split_off(first));
        let all = self.logic.any(pending.iter().map(|exit| exit.guard).chain([normal]));
        self.path = all;
        if self.is_reached() {
            cleanup(self);
        }
        let completed = if self.path == all { Guard::TRUE } else { self.path };
        for mut exit in pending {
            exit.guard = self.logic.and(exit.guard, completed);
            self.exits.extend((exit.guard != Guard::FALSE).then_some(exit));
        }
        self.path = self.logic.and(normal, completed);
    }
}
