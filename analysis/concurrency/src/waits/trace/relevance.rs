//! Bottom-up summaries that say which objects, calls and loops can matter to clocks and waits.

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{
    Area, Callee, ClassId, Hook, Operand, Program, SecondaryMap, SiteId, Stmt, StmtKind, SyncOp, Value,
};

use super::Operation;
use super::models::{gives_unknowns, is_left_out};
use crate::base::footprint::{Slot, callees, closure, contents, for_each_reachable, reads, slots, writes};
use crate::base::{Base, Effects, InstanceId, ObjectId};
use crate::semantics::calls::Unknown;

/// Code of at most this weight is followed even if it is not relevant, for the numbers that it computes.
const LIGHT: u32 = 150;
/// A loop's body is followed about this often.
const LOOP_WEIGHT: u32 = 4;

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// It synchronizes, or builds or stores an object that leads to a synchronizer.
    pub relevant: bool,
    /// About how many statements it takes to follow.
    weight: u32,
    /// What the user's own `throw` statements can send out of it.
    pub thrown: Vec<ClassId>,
    /// One of them can end an activity that outlives it, and so make the `finish` around it throw.
    pub fails_finish: bool,
    pub spawns: bool,
}

impl Summary {
    pub fn is_worth_following(&self) -> bool {
        self.relevant || !self.is_heavy()
    }

    pub fn is_heavy(&self) -> bool {
        self.weight > LIGHT
    }

    fn absorb(&mut self, other: &Summary) {
        self.relevant |= other.relevant;
        self.fails_finish |= other.fails_finish;
        self.spawns |= other.spawns;
        self.weight = self.weight.saturating_add(other.weight);
        self.thrown.extend(&other.thrown);
        self.thrown.sort_unstable();
        self.thrown.dedup();
    }
}

#[derive(Default)]
pub(super) struct Relevance {
    /// What the conditions of `when`s read.
    pub watched: FxHashSet<(ObjectId, Slot)>,
    pub objects: FxHashSet<ObjectId>,
    /// The objects that the callers of a library can get to.
    pub exposed: FxHashSet<ObjectId>,
    /// Whether a lock is taken inside `atomic`, so that entering one can be part of a deadlock.
    pub atomics_wait: bool,
    pub summaries: SecondaryMap<InstanceId, Summary>,
    pub has_written_throws: bool,
    /// The classes that the user's code copies.
    pub custom_copied: Vec<ClassId>,
    pub may_exit: bool,
    /// Some wait ends only by a release or a write.
    pub has_signals: bool,
    /// The class of what a `finish` throws.
    wrapper: Option<ClassId>,
    pub statements: u64,
    pub atomic_regions: usize,
    /// The initialisers for which it matters who runs them.
    pub run_by_reader: FxHashSet<InstanceId>,
    /// Library code whose waits are not modelled.
    pub left_out: FxHashSet<InstanceId>,
    /// Operations that are illegal in `atomic`, and that the call graph can reach from one.
    pub hazards: FxHashSet<(InstanceId, SiteId)>,
}

pub(super) fn waits(effects: Effects) -> bool {
    effects.intersects(Effects::WAITS)
}

impl Relevance {
    pub fn new(base: &Base) -> Option<Self> {
        let effects = base.entries().iter().fold(Effects::NONE, |sum, &entry| sum | base.effects(entry));
        if !waits(effects) && !effects.intersects(Effects::ATOMIC) {
            return None;
        }
        let mut relevance = Self::default();
        relevance.read_atomic_regions(base);
        if !waits(effects) && relevance.hazards.is_empty() {
            return None;
        }
        let roots = base.instances().filter(|&instance| is_left_out(base.function(instance)));
        relevance.leave_out(base, roots.collect());
        relevance.custom_copied =
            base.program.classes.keys().filter(|&it| base.custom_copying(it).is_some()).collect();
        relevance.wrapper = Some(base.class_thrown_by(Hook::MultipleExceptions));
        let synchronizing =
            base.instances().filter(|&it| is_users_initialiser(base, it) && waits(base.effects(it)));
        relevance.run_by_reader.extend(synchronizing);
        // First only what synchronizes is relevant. That tells the objects, and those tell the rest.
        relevance.summarise(base);
        base.instances().find(|&instance| relevance.summaries[instance].relevant)?;
        relevance.find_objects(base);
        if base.program.is_library {
            relevance.find_exposed(base);
        }
        relevance.summarise(base);
        for_each_statement(base, &mut |instance, stmt| {
            let awaits = matches!(
                stmt.kind,
                StmtKind::When { .. }
                    | StmtKind::Call { callee: Callee::Sync(SyncOp::LatchAwait | SyncOp::MonitorAwait), .. }
            );
            relevance.may_exit |= matches!(&stmt.kind, StmtKind::Call { callee: Callee::Service { name, .. }, .. } if name == xten_ir::effects::EXIT);
            relevance.has_signals |= awaits && !relevance.left_out.contains(&instance);
            relevance.has_written_throws |=
                matches!(stmt.kind, StmtKind::Throw(_)) && base.is_written_throw(stmt);
        });
        Some(relevance)
    }

    fn leave_out(&mut self, base: &Base, mut pending: Vec<InstanceId>) {
        while let Some(instance) = pending.pop() {
            let function = base.function(instance);
            if base.sources.is_library(function.span) && self.left_out.insert(instance) {
                function
                    .body
                    .iter()
                    .for_each(|stmt| stmt.walk(&mut |stmt| pending.extend(callees(base, instance, stmt))));
            }
        }
    }

    fn read_atomic_regions(&mut self, base: &Base) {
        let (mut bodies, mut tests) = (Vec::new(), Vec::new());
        for_each_statement(base, &mut |instance, stmt| {
            self.statements += 1;
            match &stmt.kind {
                StmtKind::Atomic { body } => bodies.push((instance, &body[..])),
                StmtKind::When { test, body, .. } => {
                    bodies.extend([(instance, &test[..]), (instance, &body[..])]);
                    tests.push((instance, &test[..]));
                }
                _ => {}
            }
        });
        self.atomic_regions = bodies.len() - tests.len();
        let mut seen = FxHashSet::default();
        while !bodies.is_empty() {
            for_each_reachable(base, std::mem::take(&mut bodies), &mut seen, &mut |instance, stmt| {
                self.atomics_wait |=
                    matches!(stmt.kind, StmtKind::Call { callee: Callee::Sync(SyncOp::Lock), .. });
                if illegal_in_atomic(stmt).is_some()
                    || matches!(base.unknown_callee(instance, stmt), Some(Unknown::Native(_)))
                {
                    self.hazards.insert((instance, stmt.site));
                }
                let is_hazard = |&it: &InstanceId| {
                    base.effects(it).intersects(Effects::ILLEGAL_IN_ATOMIC | Effects::LOCKS)
                };
                if let Some(read) = initialiser_read(base, instance, stmt).filter(is_hazard)
                    && self.run_by_reader.insert(read)
                {
                    bodies.push((read, &base.function(read).body[..]));
                }
            });
        }
        for_each_reachable(base, tests, &mut FxHashSet::default(), &mut |instance, stmt| {
            self.watched.extend(reads(base, instance, stmt));
        });
    }

    fn find_objects(&mut self, base: &Base) {
        let mut pending: Vec<ObjectId> = self.watched.iter().map(|location| location.0).collect();
        let mut holders: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for_each_statement(base, &mut |instance, stmt| {
            let targets = |operand: Operand| base.points_to(instance, operand);
            match &stmt.kind {
                StmtKind::Call { args, .. }
                    if stmt
                        .accesses(base.function(instance))
                        .iter()
                        .any(|it| it.writes && it.area == Area::PlaceLocal) =>
                {
                    for &value in targets(args[1]) {
                        holders.entry(value).or_default().extend(targets(args[0]));
                    }
                }
                StmtKind::Call { callee: Callee::Virtual(_), args, .. }
                    if base.callees(instance, stmt).iter().any(|&callee| self.summaries[callee].relevant) =>
                {
                    pending.extend(targets(args[0]));
                }
                _ if waits(Effects::of(base.program, base.function(instance), stmt))
                    && !self.left_out.contains(&instance) =>
                {
                    pending.extend(
                        stmt.operands().into_iter().take(synchronizers(stmt)).flat_map(|&o| targets(o)),
                    );
                }
                _ => {}
            }
            for &holder in stmt.operands().into_iter().flat_map(|&operand| targets(operand)) {
                if seen.insert(holder) {
                    for &held in slots(base, holder).flat_map(|slot| contents(base, holder, slot)) {
                        holders.entry(held).or_default().push(holder);
                    }
                }
            }
        });
        while let Some(object) = pending.pop() {
            if base.object(object).class != Program::STRING && self.objects.insert(object) {
                pending.extend(holders.get(&object).into_iter().flatten());
            }
        }
    }

    fn find_exposed(&mut self, base: &Base) {
        let mut pending: Vec<ObjectId> =
            self.objects.iter().copied().filter(|&o| base.object(o).made_at.is_none()).collect();
        let entries: FxHashSet<InstanceId> = base.entries().iter().copied().collect();
        for_each_statement(base, &mut |instance, stmt| {
            let is_public = entries.contains(&instance)
                || base.function(instance).kind == xten_ir::FunctionKind::StaticInitialiser;
            if is_public && let StmtKind::Return(results) = &stmt.kind {
                pending.extend(results.iter().flat_map(|&result| base.points_to(instance, result)));
            }
        });
        self.exposed = closure(base, pending, |_, _| true);
    }

    fn summarise(&mut self, base: &Base) {
        for component in base.bottom_up() {
            // What a recursive call throws can be wrapped on its way out.
            while self.summarise_component(base, component) && base.is_recursive(component[0]) {}
        }
    }

    /// Gives whether it has learnt of more exceptions.
    fn summarise_component(&mut self, base: &Base, component: &[InstanceId]) -> bool {
        let mut summary = Summary::default();
        for &instance in component {
            summary.absorb(&self.of_block(base, instance, &base.function(instance).body));
            if base.is_recursive(instance) || gives_unknowns(base.function(instance)) {
                summary.weight = u32::MAX;
            }
        }
        let old = &self.summaries[component[0]];
        let has_grown =
            summary.thrown.len() > old.thrown.len() || (summary.fails_finish && !old.fails_finish);
        component.iter().for_each(|&instance| self.summaries[instance] = summary.clone());
        has_grown
    }

    fn of_block(&self, base: &Base, instance: InstanceId, block: &[Stmt]) -> Summary {
        let mut sum = Summary::default();
        block.iter().for_each(|stmt| sum.absorb(&self.of_statement(base, instance, stmt)));
        sum
    }

    pub fn of_statement(&self, base: &Base, instance: InstanceId, stmt: &Stmt) -> Summary {
        let mut summary =
            Summary { relevant: self.matters(base, instance, stmt), weight: 1, ..Summary::default() };
        for (position, block) in stmt.blocks().into_iter().enumerate() {
            let mut inner = self.of_block(base, instance, block);
            match &stmt.kind {
                StmtKind::Loop { .. } | StmtKind::For(_) => {
                    inner.weight = inner.weight.saturating_mul(LOOP_WEIGHT)
                }
                StmtKind::Async(region) => {
                    inner.fails_finish = region.counted && (inner.fails_finish || !inner.thrown.is_empty());
                    inner.thrown.clear();
                    inner.spawns = true;
                }
                StmtKind::Finish(_) if inner.fails_finish || !inner.thrown.is_empty() => {
                    inner.thrown = vec![self.wrapper.unwrap_or(Program::THROWABLE)];
                    inner.fails_finish = false;
                }
                // The library's handlers pass on what they catch.
                StmtKind::Try { exception, handler, .. } if position == 0 && !base.is_library(stmt.site) => {
                    let caught = caught_classes(base, *exception, handler);
                    inner
                        .thrown
                        .retain(|&class| !caught.iter().any(|&by| base.program.is_subclass(class, by)));
                }
                _ => {}
            }
            summary.absorb(&inner);
        }
        callees(base, instance, stmt).into_iter().for_each(|callee| summary.absorb(&self.summaries[callee]));
        if let StmtKind::Throw(exception) = stmt.kind
            && base.is_written_throw(stmt)
        {
            summary.thrown.extend(base.points_to(instance, exception).iter().map(|&o| base.object(o).class));
        }
        summary
    }

    /// The search undoes what a test writes, and knows of a reference in it only whether it is null.
    pub fn is_opaque_test<'a>(&self, base: &Base<'a>, instance: InstanceId, test: &'a [Stmt]) -> bool {
        let (mut is_opaque, mut called, mut written) = (false, FxHashSet::default(), Vec::new());
        for_each_reachable(base, vec![(instance, test)], &mut called, &mut |instance, stmt| {
            let function = base.function(instance);
            let is_object = |it: Operand| it != Operand::NULL && function.type_of(it).is_pointer();
            // A write under the same lock does not race with the test, and nothing repeats the test after it.
            is_opaque |=
                Effects::of(base.program, function, stmt).intersects(Effects::LOCKS | Effects::GUARDS);
            is_opaque |= !base.is_library(stmt.site)
                && matches!(stmt.kind, StmtKind::Assign(_, Value::Binary(_, a, b)) if is_object(a) && is_object(b));
            written.extend(writes(base, instance, stmt).into_iter().filter(|it| {
                function.kind != xten_ir::FunctionKind::Constructor && self.watched.contains(it)
            }));
        });
        let is_own = |object| {
            base.object(object)
                .made_at
                .is_some_and(|(maker, _)| called.contains(&maker) && base.instance(maker).context.is_some())
        };
        is_opaque || written.iter().any(|&(object, _)| !is_own(object))
    }

    pub fn points_to_relevant(&self, base: &Base, instance: InstanceId, operand: Operand) -> bool {
        !self.objects.is_empty() && base.points_to(instance, operand).iter().any(|o| self.objects.contains(o))
    }

    /// Whether the statement itself is relevant, apart from its regions and callees.
    fn matters(&self, base: &Base, instance: InstanceId, stmt: &Stmt) -> bool {
        if self.left_out.contains(&instance) {
            return self.hazards.contains(&(instance, stmt.site));
        }
        let relevant = |operand: Operand| self.points_to_relevant(base, instance, operand);
        let moves = match &stmt.kind {
            StmtKind::Atomic { .. } => self.atomics_wait,
            StmtKind::Assign(to, Value::New(_) | Value::NewRail { .. }) => relevant((*to).into()),
            StmtKind::StoreField { object, field, value } => {
                relevant(*value) || (!base.program.fields[*field].mutable && relevant(*object))
            }
            StmtKind::StoreElement { value, .. } => relevant(*value),
            StmtKind::Call { callee: Callee::Direct(_) | Callee::Virtual(_), args, .. } => {
                base.effects(instance).intersects(Effects::OPAQUE)
                    && base.unknown_callee(instance, stmt).is_some_and(|unknown| {
                        matches!(unknown, Unknown::Invalid(_)) || args.iter().any(|&arg| relevant(arg))
                    })
            }
            StmtKind::Call { callee: Callee::Static(_), .. } => {
                initialiser_read(base, instance, stmt).is_some_and(|read| self.run_by_reader.contains(&read))
            }
            StmtKind::Call { args, .. } => {
                !writes(base, instance, stmt).is_empty() && args.iter().any(|&arg| relevant(arg))
            }
            _ => false,
        };
        moves
            || waits(Effects::of(base.program, base.function(instance), stmt))
            || self.hazards.contains(&(instance, stmt.site))
            || (!self.watched.is_empty()
                && writes(base, instance, stmt).iter().any(|l| self.watched.contains(l)))
    }
}

/// How many of the first operands of a statement that synchronizes are synchronizers.
fn synchronizers(stmt: &Stmt) -> usize {
    match &stmt.kind {
        StmtKind::Async(region) => region.clocks.len(),
        _ => 1,
    }
}

pub(super) fn illegal_in_atomic(stmt: &Stmt) -> Option<Operation> {
    match stmt.kind {
        StmtKind::Async(_) => Some(Operation::Async),
        StmtKind::Finish(_) => Some(Operation::Finish),
        StmtKind::At(_) => Some(Operation::At),
        StmtKind::When { .. } => Some(Operation::When),
        StmtKind::Call { callee: Callee::Sync(op), .. } if op.semantics().illegal_in_atomic => {
            Some(Operation::Sync(op))
        }
        _ => None,
    }
}

fn is_users_initialiser(base: &Base, instance: InstanceId) -> bool {
    let function = base.function(instance);
    function.kind == xten_ir::FunctionKind::StaticInitialiser && !base.sources.is_library(function.span)
}

/// The initialiser of the user's static that the statement reads.
fn initialiser_read(base: &Base, instance: InstanceId, stmt: &Stmt) -> Option<InstanceId> {
    let StmtKind::Call { callee: Callee::Static(_), .. } = stmt.kind else { return None };
    base.callees(instance, stmt).first().copied().filter(|&it| is_users_initialiser(base, it))
}

pub(super) fn caught_classes(base: &Base, exception: xten_ir::Local, handler: &[Stmt]) -> Vec<ClassId> {
    let (mut classes, mut passes_others_on) = (Vec::new(), false);
    for stmt in handler {
        stmt.walk(&mut |stmt| match stmt.kind {
            StmtKind::Assign(_, Value::InstanceOf { object, class }) if object == exception.into() => {
                classes.push(class)
            }
            StmtKind::Throw(thrown) if thrown == exception.into() => {
                passes_others_on |= !base.is_written_throw(stmt)
            }
            _ => {}
        });
    }
    classes.extend((!passes_others_on).then_some(Program::THROWABLE));
    classes
}

fn for_each_statement<'a>(base: &Base<'a>, visit: &mut impl FnMut(InstanceId, &'a Stmt)) {
    for instance in base.instances() {
        base.function(instance).body.iter().for_each(|stmt| stmt.walk(&mut |stmt| visit(instance, stmt)));
    }
}
