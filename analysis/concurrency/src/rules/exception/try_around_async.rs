use rustc_hash::FxHashSet;
use xten_ir::{Async, ClassId, Hook, Local, Program, Stmt, StmtKind, Value};
use xten_source::{Diagnostic, Role, Severity, Span};

use crate::base::footprint::{callees, effects};
use crate::base::{Base, Effects, InstanceId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// A `try` around an `async`, whose `catch` cannot get that activity's exceptions.
    ///
    /// ## What it finds
    ///
    /// An `async` in a `try` with no `finish` between them, if the activity can `throw` what the `catch` names,
    /// or the `try` holds nothing but the spawning. It is a warning if the activity always throws and nothing
    /// catches around a `finish`, and otherwise a note.
    ///
    /// ## Why that is bad
    ///
    /// The `try` ends when the activity has been spawned. What the activity throws goes to the `finish` that
    /// waits for it, which throws it again inside a `MultipleExceptions`.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Jobs {
    ///     public static def main(args:Rail[String]) {
    ///         finish try {
    ///             async throw new IllegalArgumentException("no such job");
    ///         } catch (e:IllegalArgumentException) {
    ///             Console.OUT.println(e.getMessage());
    ///         }
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Move the `try` inside the `async`, or put it around the `finish` and catch `MultipleExceptions`.
    ///
    /// ```x10
    /// public class Jobs {
    ///     public static def main(args:Rail[String]) {
    ///         finish async try {
    ///             throw new IllegalArgumentException("no such job");
    ///         } catch (e:IllegalArgumentException) {
    ///             Console.OUT.println(e.getMessage());
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "try-around-async", Exception
}

/// One of the user's `try`s.
struct Attempt<'a> {
    instance: InstanceId,
    stmt: &'a Stmt,
    body: &'a [Stmt],
    caught: Vec<ClassId>,
}

pub(super) fn check(base: &Base) -> Vec<Diagnostic> {
    let mut attempts = Vec::new();
    let may_matter = |&it: &InstanceId| {
        base.effects(it).intersects(Effects::SPAWNS) && !base.sources.is_library(base.function(it).span)
    };
    for instance in base.instances().filter(may_matter) {
        for stmt in &base.function(instance).body {
            stmt.walk(&mut |stmt| {
                if let StmtKind::Try { body, exception, handler } = &stmt.kind {
                    attempts.push(Attempt {
                        instance,
                        stmt,
                        body,
                        caught: caught_classes(*exception, handler),
                    });
                }
            });
        }
    }
    let is_caught_later = attempts.iter().any(|it| it.does(base, it.body, Effects::FINISHES));
    attempts.iter().filter_map(|attempt| attempt.finding(base, is_caught_later)).collect()
}

fn caught_classes(exception: Local, handler: &[Stmt]) -> Vec<ClassId> {
    let mut classes = Vec::new();
    for stmt in handler {
        stmt.walk(&mut |stmt| match stmt.kind {
            StmtKind::Assign(_, Value::InstanceOf { object, class }) if object == exception.into() => {
                classes.push(class)
            }
            _ => {}
        });
    }
    if classes.is_empty() { vec![Program::THROWABLE] } else { classes }
}

impl<'a> Attempt<'a> {
    fn does(&self, base: &Base, block: &[Stmt], wanted: Effects) -> bool {
        let mut does = false;
        block
            .iter()
            .for_each(|it| it.walk(&mut |it| does |= effects(base, self.instance, it).intersects(wanted)));
        does
    }

    fn catches(&self, base: &Base, class: ClassId) -> bool {
        self.caught.iter().any(|&caught| base.program.is_subclass(class, caught))
    }

    /// The `async`s that no `finish` of the `try` waits for, and whether it does anything else that is worth a `catch`.
    fn spawns(&self, base: &Base) -> (Vec<(&'a Stmt, &'a Async)>, bool) {
        let (mut pending, mut spawns, mut does_more) = (vec![self.body], Vec::new(), false);
        while let Some(block) = pending.pop() {
            for stmt in block {
                match &stmt.kind {
                    StmtKind::Async(region) => {
                        does_more |= !region.clocks.is_empty();
                        spawns.push((stmt, &**region));
                    }
                    StmtKind::Finish(_)
                    | StmtKind::Try { .. }
                    | StmtKind::Atomic { .. }
                    | StmtKind::When { .. }
                    | StmtKind::Throw(_) => does_more = true,
                    kind => {
                        let is_users = effects(base, self.instance, stmt).intersects(Effects::SHARED_STATE);
                        does_more |= is_users || matches!(kind, StmtKind::At(_));
                        pending.extend(stmt.blocks().into_iter().map(|inner| &inner[..]));
                    }
                }
            }
        }
        (spawns, does_more)
    }

    /// A `throw` that ends the activity, of a class that the `catch` names.
    fn missed_throw(&self, base: &Base<'a>, body: &'a [Stmt]) -> Option<&'a Stmt> {
        let (mut pending, mut seen) = (vec![(self.instance, body)], FxHashSet::default());
        while let Some((instance, block)) = pending.pop() {
            for stmt in block {
                match stmt.kind {
                    StmtKind::Try { .. } | StmtKind::Finish(_) => {}
                    StmtKind::Throw(exception) if base.is_written_throw(stmt) => {
                        let mut thrown = base.points_to(instance, exception).iter();
                        if thrown.any(|&it| self.catches(base, base.object(it).class)) {
                            return Some(stmt);
                        }
                    }
                    _ => {
                        pending.extend(stmt.blocks().into_iter().map(|inner| (instance, &inner[..])));
                        let called = callees(base, instance, stmt).into_iter().filter(|&it| seen.insert(it));
                        pending.extend(called.map(|callee| (callee, &base.function(callee).body[..])));
                    }
                }
            }
        }
        None
    }

    fn finding(&self, base: &Base<'a>, is_caught_later: bool) -> Option<Diagnostic> {
        let (spawns, does_more) = self.spawns(base);
        let throwing = spawns
            .iter()
            .find_map(|&(spawn, region)| Some((spawn, region, Some(self.missed_throw(base, &region.body)?))));
        let catches_checks = [Hook::OutOfBounds, Hook::NullPointer, Hook::DivisionByZero]
            .into_iter()
            .any(|hook| self.catches(base, base.class_thrown_by(hook)));
        let failing = || {
            let may_fail = |it: &&(&Stmt, &Async)| {
                catches_checks && !does_more && self.does(base, &it.1.body, Effects::THROWS)
            };
            spawns.iter().find(may_fail).map(|&(spawn, region)| (spawn, region, None))
        };
        let (spawn, region, throw) = throwing.or_else(failing)?;
        let always_throws = throw.is_some_and(|throw| region.body.iter().any(|it| std::ptr::eq(it, throw)));
        let line = |stmt: &Stmt| first_line(base.sources, base.program.span(stmt.site));
        let whole = base.program.span(self.stmt.site);
        let keyword = Span { end: whole.end.min(whole.start + "try".len() as u32), ..whole };
        let mut finding = RULE
            .finding(false, keyword, "this `try` does not catch what the activity throws")
            .with_severity(if always_throws && !is_caught_later { Severity::Warning } else { Severity::Note })
            .with_related(line(spawn), "the `try` does not wait for this activity")
            .with_note("an activity's exception goes to the `finish` that waits for it, which throws a `MultipleExceptions`")
            .with_help("move the `try` inside the `async`, or put it around a `finish` and catch `MultipleExceptions`")
            .with_parts(Role::Unawaited, [base.program.span(spawn.site)]);
        if let Some(throw) = throw.filter(|&throw| !line(spawn).contains(line(throw))) {
            finding = finding.with_related(line(throw), "this never gets to the `catch`");
        }
        Some(finding)
    }
}
