//! What the runtime does behind the IR's back, and neither tracer follows. Each case is a gap wherever the
//! points-to analysis cannot rule it out.

use rustc_hash::FxHashSet;
use xten_ir::{
    BinaryOp, Callee, ClassKind, Copying, FunctionKind, Hook, Model, Operand, Program, Stmt, StmtKind,
    SyncOp, Ty, Value,
};

use crate::base::footprint::{contents, for_each_reachable, is_copied, slots};
use crate::base::{Base, Effects, InstanceId, ObjectId};
use crate::ledger::{Assumption, Cause, Ledger, Unfollowed};

type Located<'a> = (InstanceId, &'a Stmt);

struct Survey<'a, 'b> {
    base: &'b Base<'a>,
    ledger: &'b mut Ledger,
    statements: Vec<Located<'a>>,
}

/// `effects` are those of the whole program.
pub(super) fn survey(base: &Base, effects: Effects, ledger: &mut Ledger) {
    let mut statements = Vec::new();
    for instance in base.instances() {
        for stmt in &base.function(instance).body {
            stmt.walk(&mut |stmt| statements.push((instance, stmt)));
        }
    }
    let mut survey = Survey { base, ledger, statements };
    survey.reports_of_exceptions();
    if effects.intersects(Effects::SPAWNS | Effects::WAITS) {
        survey.thrown_copies();
        survey.collectives();
        if effects.intersects(Effects::MOVES) {
            survey.rebuilt_collections();
        }
        survey.initialisers_in_atomic();
    }
    if effects.intersects(Effects::WAITS) {
        survey.copies();
        survey.hidden_throws();
        survey.recursions();
    }
}

impl<'a> Survey<'a, '_> {
    fn gap(&mut self, (instance, stmt): Located, what: Unfollowed) {
        self.ledger.gap(self.base.user_span(instance, stmt.site), Cause::Unfollowed(what));
    }

    fn reached_from(&self, blocks: Vec<(InstanceId, &'a [Stmt])>) -> Vec<Located<'a>> {
        let mut reached = Vec::new();
        for_each_reachable(self.base, blocks, &mut FxHashSet::default(), &mut |instance, stmt| {
            reached.push((instance, stmt))
        });
        reached
    }

    fn body(&self, instance: InstanceId) -> Vec<(InstanceId, &'a [Stmt])> {
        vec![(instance, &self.base.function(instance).body[..])]
    }

    fn users_functions(&self) -> Vec<InstanceId> {
        let base = self.base;
        base.instances().filter(|&it| !base.sources.is_library(base.function(it).span)).collect()
    }

    fn class(&self, object: ObjectId) -> &'a xten_ir::Class {
        &self.base.program.classes[self.base.object(object).class]
    }

    /// Adds what copying the roots copies, and gives those that are new.
    fn copied_with(&self, mut pending: Vec<ObjectId>, seen: &mut FxHashSet<ObjectId>) -> Vec<ObjectId> {
        let (base, mut found) = (self.base, Vec::new());
        while let Some(object) = pending.pop() {
            if self.class(object).kind != ClassKind::Variable && seen.insert(object) {
                found.push(object);
                let is_default = base.custom_copying(base.object(object).class).is_none();
                let is_custom = matches!(self.class(object).copying, Copying::Custom { .. });
                let copied = slots(base, object)
                    .filter(|&slot| (is_custom && is_default) || is_copied(base, object, slot));
                pending.extend(copied.flat_map(|slot| contents(base, object, slot)));
            }
        }
        found
    }

    /// Whether a copy of the object can come to differ from it, or is made by the user's code.
    fn has_state(&self, object: ObjectId) -> bool {
        let (base, class) = (self.base, self.class(object));
        let is_users = |span| !base.sources.is_library(span);
        let is_exception = base.program.is_subclass(base.object(object).class, Program::THROWABLE);
        let fields = class.fields.iter().map(|&field| &base.program.fields[field]);
        fields.into_iter().any(|field| field.mutable && (!is_exception || is_users(field.span)))
            || (matches!(class.kind, ClassKind::Rail(_)) && self.is_made_by_user(object))
            || (is_users(class.span) && !matches!(class.copying, Copying::Fields { after: None }))
    }

    fn is_made_by_user(&self, object: ObjectId) -> bool {
        self.base
            .object(object)
            .made_at
            .is_some_and(|(instance, site)| self.base.user_site(instance, site).is_some())
    }

    /// An exception that leaves an `at`, or an activity under one, is copied.
    fn thrown_copies(&mut self) {
        let bodies = self.statements.iter().filter_map(|&(instance, stmt)| match &stmt.kind {
            StmtKind::At(region) => Some((instance, &region.body[..])),
            _ => None,
        });
        for (instance, stmt) in self.reached_from(bodies.collect()) {
            let StmtKind::Throw(exception) = stmt.kind else { continue };
            // One of the library's can have one of the user's for its cause.
            let thrown = self
                .copied_with(self.base.points_to(instance, exception).to_vec(), &mut FxHashSet::default());
            let own: Vec<_> =
                thrown.into_iter().filter(|&it| !self.base.sources.is_library(self.class(it).span)).collect();
            if self.base.is_written_throw(stmt)
                && self.copied_with(own, &mut FxHashSet::default()).into_iter().any(|it| self.has_state(it))
            {
                self.gap((instance, stmt), Unfollowed::ThrownCopy);
            }
        }
    }

    /// The copy of a hash table calls the methods of its keys.
    fn rebuilt_collections(&mut self) {
        let (base, program) = (self.base, self.base.program);
        let rebuilding = super::copying_methods(program).filter(|&it| program.functions[it].model.is_some());
        let bodies = rebuilding.filter_map(|it| base.uncalled(it)).flat_map(|it| self.body(it));
        let effect = self.reached_from(bodies.collect()).into_iter().find(|&(instance, stmt)| {
            let function = base.function(instance);
            !base.sources.is_library(function.span)
                && function.kind == FunctionKind::Method
                && base.effects(instance).intersects(Effects::WRITES | Effects::WAITS | Effects::SPAWNS)
                && matches!(
                    stmt.kind,
                    StmtKind::Call { .. } | StmtKind::StoreField { .. } | StmtKind::StoreElement { .. }
                )
        });
        effect.into_iter().for_each(|effect| self.gap(effect, Unfollowed::Rebuilding));
    }

    /// A collective applies the operators of what it reduces, and copies what it sends.
    fn collectives(&mut self) {
        let base = self.base;
        let shares = Effects::READS | Effects::WRITES | Effects::CONCURRENCY | Effects::OPAQUE;
        for meeting in base.instances().filter(|&it| base.function(it).model == Some(Model::Meeting)) {
            let function = base.function(meeting);
            let has_effects = |&(it, _): &Located| {
                !base.sources.is_library(base.function(it).span) && base.effects(it).intersects(shares)
            };
            let given = function.params.iter().flat_map(|&param| base.points_to(meeting, param.into()));
            let rails =
                given.copied().filter(|&it| matches!(self.class(it).kind, ClassKind::Rail(_))).collect();
            let has_hooks = |it| {
                !base.sources.is_library(self.class(it).span)
                    && !matches!(self.class(it).copying, Copying::Fields { after: None })
            };
            if (base.effects(meeting).intersects(Effects::USERS_CODE)
                && self.reached_from(self.body(meeting)).iter().any(has_effects))
                || self.copied_with(rails, &mut FxHashSet::default()).into_iter().any(has_hooks)
            {
                self.gap((meeting, &function.body[0]), Unfollowed::Combining);
            }
        }
    }

    /// The runtime calls an exception's methods to report it, after `main` or in an uncounted activity.
    fn reports_of_exceptions(&mut self) {
        let (base, program) = (self.base, self.base.program);
        let is_uncounted =
            |(_, stmt): &Located| matches!(&stmt.kind, StmtKind::Async(region) if !region.counted);
        let mut matter = Effects::WAITS | Effects::SPAWNS;
        if self.statements.iter().any(is_uncounted) {
            matter = matter | Effects::READS | Effects::WRITES;
        }
        let Some(&report) = program.hooks.get(&Hook::ReportUncaught) else { return };
        // The call graph starts at `main`, so it lacks what only the runtime calls.
        let (mut pending, mut seen) = (vec![(report, None)], FxHashSet::default());
        while let Some((id, users)) = pending.pop() {
            let function = &program.functions[id];
            let is_users = !base.sources.is_library(function.span);
            let users = users.or(is_users.then_some(function.span));
            if !seen.insert((id, users)) {
                continue;
            }
            let mut visit = |stmt: &Stmt| {
                if let Some(span) = users.filter(|_| Effects::of(program, function, stmt).intersects(matter))
                {
                    self.ledger.gap(span, Cause::Unfollowed(Unfollowed::Report));
                }
                match stmt.kind {
                    StmtKind::Call { callee: Callee::Direct(callee), .. } => pending.push((callee, users)),
                    StmtKind::Call { callee: Callee::Virtual(selector), .. } => {
                        let is_receiver =
                            |class| users.is_some() || program.is_subclass(class, Program::THROWABLE);
                        let classes = program.classes.iter().filter(|&(class, _)| is_receiver(class));
                        pending.extend(
                            classes.filter_map(|(_, class)| Some((*class.methods.get(&selector)?, users))),
                        );
                    }
                    _ => {}
                }
            };
            function.body.iter().for_each(|stmt| stmt.walk(&mut visit));
        }
    }

    /// The reader may wait in `atomic` for an initialiser that waits to enter it.
    fn initialisers_in_atomic(&mut self) {
        let base = self.base;
        let bodies = self.statements.iter().flat_map(|&(instance, stmt)| {
            let is_atomic = matches!(stmt.kind, StmtKind::Atomic { .. } | StmtKind::When { .. });
            stmt.blocks().into_iter().filter(move |_| is_atomic).map(move |block| (instance, &block[..]))
        });
        for (instance, stmt) in self.reached_from(bodies.collect()) {
            if matches!(stmt.kind, StmtKind::Call { callee: Callee::Static(_), .. })
                && base.callees(instance, stmt).iter().any(|&it| base.effects(it).intersects(Effects::ATOMIC))
            {
                self.gap((instance, stmt), Unfollowed::InitialiserInAtomic);
            }
        }
    }

    /// The trace of waits lets some objects stand for their copies, and takes each copy to succeed.
    fn copies(&mut self) {
        let (base, mut copied) = (self.base, FxHashSet::default());
        for (instance, stmt) in self.statements.clone() {
            match &stmt.kind {
                StmtKind::At(region) => {
                    let values = region.captures.iter().chain(&region.results).map(|it| it.from);
                    let values =
                        values.filter(|&it| matches!(base.function(instance).type_of(it), Ty::Ref(_)));
                    let roots = values.flat_map(|it| base.points_to(instance, it)).copied().collect();
                    let new = self.copied_with(roots, &mut copied);
                    // A loop can carry the copy of a copy, for which the trace has no object.
                    let given = |object| {
                        region.captures.iter().any(|it| base.points_to(instance, it.from).contains(object))
                    };
                    let mut returned = region
                        .results
                        .iter()
                        .filter(|it| matches!(base.function(instance).type_of(it.from), Ty::Ref(_)))
                        .flat_map(|it| base.points_to(instance, it.from));
                    if !base.is_library(stmt.site) && returned.any(|it| given(it) && self.has_state(*it)) {
                        self.gap((instance, stmt), Unfollowed::UntoldCopy);
                    }
                    if new.into_iter().any(|it| self.class(it).copying == Copying::Refused) {
                        self.gap((instance, stmt), Unfollowed::RefusedCopy);
                    }
                }
                StmtKind::Call { callee, results, .. }
                    if callee.effects().is_some_and(|it| it.copies_objects()) =>
                {
                    let given = results.iter().flat_map(|&it| base.points_to(instance, it.into())).copied();
                    let given = self.copied_with(given.collect(), &mut FxHashSet::default());
                    let is_users = base.user_site(instance, stmt.site).is_some_and(|site| {
                        base.program.functions[base.program.sites[site].function].model.is_none()
                    });
                    if is_users && given.into_iter().any(|it| self.has_state(it)) {
                        self.gap((instance, stmt), Unfollowed::UntoldCopy);
                    }
                }
                _ => {}
            }
        }
        for (instance, stmt) in self.statements.clone() {
            if let StmtKind::Assign(_, Value::Binary(BinaryOp::Eq | BinaryOp::Ne, a, b)) = stmt.kind
                && !base.is_library(stmt.site)
                && matches!(base.function(instance).type_of(a), Ty::Ref(_))
                && base
                    .points_to(instance, a)
                    .iter()
                    .any(|it| copied.contains(it) && base.points_to(instance, b).contains(it))
            {
                self.gap((instance, stmt), Unfollowed::IdentityOfCopy);
            }
        }
    }

    /// The runtime passes on what an initialiser or a method that copies an object throws.
    fn hidden_throws(&mut self) {
        let (base, program) = (self.base, self.base.program);
        let copying: FxHashSet<_> = super::copying_methods(program).collect();
        let is_hidden = |&it: &InstanceId| {
            base.function(it).kind == FunctionKind::StaticInitialiser
                || copying.contains(&base.instance(it).function)
        };
        let hidden: Vec<InstanceId> = self.users_functions().into_iter().filter(is_hidden).collect();
        for &instance in hidden.iter().filter(|&&it| base.effects(it).intersects(Effects::THROWS)) {
            self.ledger.assume(Assumption::ChecksPass, base.function(instance).span);
        }
        let hidden = hidden.into_iter().flat_map(|it| self.body(it));
        let throw = self
            .reached_from(hidden.collect())
            .into_iter()
            .find(|(_, stmt)| matches!(stmt.kind, StmtKind::Throw(_)) && base.is_written_throw(stmt));
        throw.into_iter().for_each(|throw| self.gap(throw, Unfollowed::HiddenThrow));
    }

    /// The summary of a recursion leaves out the locks and clocks that its deeper calls make, and what they hold
    /// when they throw.
    fn recursions(&mut self) {
        let base = self.base;
        let locked = self.statements.iter().filter_map(|(instance, stmt)| match &stmt.kind {
            StmtKind::Call { callee: Callee::Sync(SyncOp::Lock), args, .. } => {
                Some(base.points_to(*instance, args[0]))
            }
            _ => None,
        });
        let locks: FxHashSet<ObjectId> = locked.flatten().copied().collect();
        let shares_locks =
            |&it: &InstanceId| base.is_recursive(it) && base.effects(it).intersects(Effects::LOCKS);
        let bodies = self.users_functions().into_iter().filter(shares_locks).flat_map(|it| self.body(it));
        let made = self.reached_from(bodies.collect()).into_iter().find(|&(instance, stmt)| {
            matches!(stmt.kind, StmtKind::Assign(local, Value::New(_))
                if base.points_to(instance, Operand::from(local)).iter().any(|it| locks.contains(it)))
        });
        made.into_iter().for_each(|made| self.gap(made, Unfollowed::Recursion));
        let synchronizes = |&it: &InstanceId| {
            base.is_recursive(it) && base.effects(it).intersects(Effects::LOCKS | Effects::CLOCKS)
        };
        for recursion in self.users_functions().into_iter().filter(synchronizes) {
            let gives_object = base.function(recursion).results.iter().any(|ty| ty.is_pointer());
            let left_out =
                self.reached_from(self.body(recursion)).into_iter().find(|(_, stmt)| match stmt.kind {
                    StmtKind::Throw(_) => base.is_written_throw(stmt),
                    StmtKind::Call { callee: Callee::Sync(SyncOp::ClockMake), .. } => gives_object,
                    _ => false,
                });
            left_out.into_iter().for_each(|stmt| self.gap(stmt, Unfollowed::Recursion));
        }
    }
}
