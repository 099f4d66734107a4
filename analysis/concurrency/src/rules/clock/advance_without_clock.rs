use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use xten_ir::{Callee, Stmt, StmtKind, SyncOp};
use xten_source::{Diagnostic, Role, Severity, Span};

use crate::base::{Base, Effects, InstanceId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// `Clock.advanceAll()` in an activity that is on no clock.
    ///
    /// ## What it finds
    ///
    /// A call of `advanceAll` that only such activities reach: they are spawned without `clocked`, and make no
    /// clock. It is a note, since the call is legal. A race that it fails to prevent is an error of its own.
    ///
    /// ## Why that is bad
    ///
    /// The call returns at once. It looks like a barrier, and waits for nobody. A plain `async` inherits no
    /// clock, even inside a `clocked finish`.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Greetings {
    ///     public static def main(args:Rail[String]) {
    ///         finish for (i in 1..3) async {
    ///             Console.OUT.println("hello");
    ///             Clock.advanceAll();
    ///             Console.OUT.println("goodbye");
    ///         }
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Put the activities on one clock.
    ///
    /// ```x10
    /// public class Greetings {
    ///     public static def main(args:Rail[String]) {
    ///         clocked finish for (i in 1..3) clocked async {
    ///             Console.OUT.println("hello");
    ///             Clock.advanceAll();
    ///             Console.OUT.println("goodbye");
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "advance-without-clock", Clock
}

/// A call of `advanceAll` that no activity on a clock reaches.
pub(crate) struct IdleAdvance {
    pub call: Span,
    /// The `async`s whose activities make it. There is none for `main`.
    pub spawns: Vec<Span>,
}

/// What one activity may do, apart from those that it spawns.
#[derive(Default)]
struct Activity {
    may_have_clock: bool,
    advances: Vec<Span>,
    seen: FxHashSet<InstanceId>,
}

impl Activity {
    fn follow(&mut self, base: &Base, start: InstanceId, body: &[Stmt]) {
        let mut pending = vec![(start, body)];
        while let Some((instance, block)) = pending.pop() {
            for stmt in block {
                match &stmt.kind {
                    StmtKind::Async(_) => continue,
                    StmtKind::Finish(region) => self.may_have_clock |= region.clock.is_some(),
                    StmtKind::Call { callee: Callee::Sync(SyncOp::ClockMake), .. } => {
                        self.may_have_clock = true
                    }
                    StmtKind::Call { callee: Callee::Sync(SyncOp::ClockAdvanceAll), .. } => {
                        self.advances
                            .extend(base.user_site(instance, stmt.site).map(|it| base.program.span(it)));
                    }
                    _ => {}
                }
                pending.extend(stmt.blocks().into_iter().map(|inner| (instance, &inner[..])));
                for callee in base.callees(instance, stmt) {
                    self.may_have_clock |= base.effects(callee).intersects(Effects::OPAQUE);
                    if base.effects(callee).intersects(Effects::CLOCKS) && self.seen.insert(callee) {
                        pending.push((callee, &base.function(callee).body));
                    }
                }
            }
        }
    }
}

pub(crate) fn idle_advances(base: &Base) -> Vec<IdleAdvance> {
    let mut calls: IndexMap<Span, Option<Vec<Span>>, FxBuildHasher> = IndexMap::default();
    let mut enter = |instance, body: &[Stmt], spawn: Option<Span>, may_have_clock| {
        let mut activity = Activity { may_have_clock, ..Activity::default() };
        activity.follow(base, instance, body);
        for call in activity.advances {
            let spawns = calls.entry(call).or_insert(Some(Vec::new()));
            spawns.take_if(|_| activity.may_have_clock);
            spawns.iter_mut().for_each(|spawns| spawns.extend(spawn.filter(|it| !spawns.contains(it))));
        }
    };
    for instance in base.instances().filter(|&it| base.effects(it).intersects(Effects::CLOCKS)) {
        let body = &base.function(instance).body;
        if base.entries().contains(&instance) {
            enter(instance, body, None, base.program.is_library);
        }
        for stmt in body {
            stmt.walk(&mut |stmt| {
                if let StmtKind::Async(region) = &stmt.kind {
                    enter(
                        instance,
                        &region.body,
                        Some(base.user_span(instance, stmt.site)),
                        !region.clocks.is_empty(),
                    );
                }
            });
        }
    }
    calls.into_iter().filter_map(|(call, spawns)| Some(IdleAdvance { call, spawns: spawns? })).collect()
}

pub(crate) fn check(base: &Base) -> Vec<Diagnostic> {
    let finding = |IdleAdvance { call, mut spawns }| {
        spawns.retain(|&spawn| !base.sources.is_library(spawn));
        let help = match spawns.is_empty() {
            true => "remove the call; to wait for activities, put them in a `finish`",
            false => {
                "put the activities on one clock: `clocked finish` around them, and `clocked async` for each"
            }
        };
        let mut finding = RULE
            .finding(false, call, "`Clock.advanceAll()` waits for nobody, since the activity is on no clock")
            .with_severity(Severity::Note)
            .with_label("returns at once")
            .with_help(help);
        for &spawn in &spawns {
            finding =
                finding.with_related(first_line(base.sources, spawn), "spawned here, without `clocked`");
        }
        finding.with_parts(Role::Spawn, spawns)
    };
    idle_advances(base).into_iter().map(finding).collect()
}
