use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::{Label, Local, Stmt, StmtKind};
use xten_source::Diagnostic;

use crate::base::footprint::{Footprint, effects};
use crate::base::{Base, Effects, InstanceId};
use crate::rules::findings::first_line;

crate::declare_rule! {
    /// A loop that does nothing that the memory model can see, or that spins on a plain variable.
    ///
    /// ## What it finds
    ///
    /// - A loop that only another activity can end, by writing a field or an element, and that does not
    ///   synchronize. `@Volatile`, `Fences` and `System.sleep` do not synchronize.
    /// - A loop that writes no memory, does no input or output, does not synchronize, and computes nothing
    ///   that is used afterwards.
    ///
    /// ## Why that is bad
    ///
    /// X10's memory model lets a compiler assume that every loop ends, and that no other activity writes what
    /// an activity reads without synchronizing (*A Memory Model for X10*, §2.2 and Fig. 3). So the variable
    /// may be read only once, and the loop may be removed. It then waits for ever, or not at all.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Spin {
    ///     var ready:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val spin = new Spin();
    ///         async spin.ready = true;
    ///         while (!spin.ready) {}
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Wait with `when`, a latch or an atomic variable. For a delay, use `System.sleep`.
    ///
    /// ```x10
    /// public class Spin {
    ///     var ready:Boolean = false;
    ///
    ///     public static def main(args:Rail[String]) {
    ///         val spin = new Spin();
    ///         async atomic spin.ready = true;
    ///         when (spin.ready) {}
    ///     }
    /// }
    /// ```
    RULE = "removable-loop", MemoryModel
}

/// A statement of a loop.
struct Step<'a> {
    stmt: &'a Stmt,
    /// The position of the step whose region holds it.
    parent: Option<usize>,
    effects: Effects,
}

struct Loop<'a> {
    stmt: &'a Stmt,
    label: Label,
    steps: Vec<Step<'a>>,
    effects: Effects,
}

pub(super) fn check(base: &Base, instance: InstanceId) -> Vec<Diagnostic> {
    let (body, mut uses) = (&base.function(instance).body, FxHashMap::<Local, u32>::default());
    body.iter().for_each(|stmt| {
        stmt.walk(&mut |stmt| used(stmt).for_each(|local| *uses.entry(local).or_default() += 1))
    });
    let (mut findings, mut pending) = (Vec::new(), body.iter().collect::<Vec<_>>());
    while let Some(stmt) = pending.pop() {
        let span = base.program.span(stmt.site);
        let is_written =
            ["while", "do", "for"].iter().any(|keyword| base.sources.text(span).starts_with(keyword));
        let found = Loop::new(base, instance, stmt).filter(|_| is_written).and_then(|region| {
            let span = first_line(base.sources, span);
            if let Some(read) = region.spins_on(base, instance) {
                let finding = RULE.finding(false, span, "a loop waits for a write that it may never see");
                return Some(
                    finding
                        .with_label("nothing in this loop synchronizes")
                        .with_related(base.program.span(read.site), "only another activity can change this")
                        .with_note("a compiler may read the value once, or remove the loop")
                        .with_help("wait with `when`, a `Latch` or an atomic variable"),
                );
            }
            region.is_idle(&uses).then(|| {
                RULE.finding(false, span, "a loop does nothing that the memory model can see")
                    .with_label("it may be removed, even if it would never end")
                    .with_help("use its result, or remove it; for a delay, call `System.sleep`")
            })
        });
        match found {
            Some(finding) => findings.push(finding),
            None => pending.extend(stmt.blocks().into_iter().flatten()),
        }
    }
    findings
}

fn used(stmt: &Stmt) -> impl Iterator<Item = Local> {
    stmt.operands().into_iter().filter_map(|operand| operand.as_local())
}

impl<'a> Loop<'a> {
    /// `None` unless it is a loop that does not synchronize.
    fn new(base: &Base, instance: InstanceId, stmt: &'a Stmt) -> Option<Self> {
        let label = match &stmt.kind {
            StmtKind::Loop { label, .. } => *label,
            StmtKind::For(region) => region.label,
            _ => return None,
        };
        let mut region = Self { stmt, label, steps: Vec::new(), effects: Effects::NONE };
        let mut pending = vec![(stmt, None)];
        while let Some((stmt, parent)) = pending.pop() {
            let position = Some(region.steps.len());
            pending.extend(stmt.blocks().into_iter().flatten().rev().map(|stmt| (stmt, position)));
            let effects = effects(base, instance, stmt);
            region.effects |= effects;
            region.steps.push(Step { stmt, parent, effects });
        }
        (!region.effects.intersects(Effects::CONCURRENCY | Effects::OPAQUE)).then_some(region)
    }

    /// The jumps that leave the loop.
    fn exits(&self) -> impl Iterator<Item = &Step<'a>> {
        let label_of = |step: &Step| match &step.stmt.kind {
            StmtKind::Block { label, .. } | StmtKind::Loop { label, .. } => Some(*label),
            StmtKind::For(region) => Some(region.label),
            _ => None,
        };
        let inner: FxHashSet<Label> = self.steps.iter().filter_map(label_of).collect();
        self.steps.iter().filter(move |step| match step.stmt.kind {
            StmtKind::Break(label) => label == self.label || !inner.contains(&label),
            StmtKind::Continue(label) => !inner.contains(&label),
            StmtKind::Return(_) | StmtKind::Throw(_) => true,
            _ => false,
        })
    }

    fn is_idle(&self, uses: &FxHashMap<Local, u32>) -> bool {
        if self.effects.intersects(Effects::WRITES | Effects::EXTERNAL | Effects::THROWS | Effects::GUARDS)
            || self.exits().any(|exit| exit.stmt.kind != StmtKind::Break(self.label))
        {
            return false;
        }
        let mut inside = FxHashMap::<Local, u32>::default();
        self.steps
            .iter()
            .flat_map(|step| used(step.stmt))
            .for_each(|local| *inside.entry(local).or_default() += 1);
        self.steps
            .iter()
            .flat_map(|step| step.stmt.assigned())
            .all(|local| inside.get(local) == uses.get(local))
    }

    /// A read that decides when the loop ends, if nothing that the loop does can change the decision.
    fn spins_on(&self, base: &Base<'a>, instance: InstanceId) -> Option<&'a Stmt> {
        if !matches!(self.stmt.kind, StmtKind::Loop { .. }) {
            return None;
        }
        let mut assignments = FxHashMap::<Local, Vec<&Step>>::default();
        for step in &self.steps {
            step.stmt
                .assigned()
                .into_iter()
                .for_each(|&local| assignments.entry(local).or_default().push(step));
        }
        let continues = self.steps.iter().filter(|step| step.stmt.kind == StmtKind::Continue(self.label));
        let mut decision =
            Decision { steps: &self.steps, assignments, settled: FxHashMap::default(), reads: Vec::new() };
        if !self.exits().chain(continues).all(|step| decision.has_steady_conditions(step)) {
            return None;
        }
        let &first = decision.reads.first()?;
        let written = Footprint::of(base, instance, self.stmt).writes;
        let reads: Vec<_> =
            decision.reads.iter().map(|read| Footprint::of(base, instance, read).reads).collect();
        (reads.iter().all(|read| read.is_disjoint(&written)) && reads.iter().any(|read| !read.is_empty()))
            .then_some(first)
    }
}

/// What the end of a loop depends on.
struct Decision<'s, 'a> {
    steps: &'s [Step<'a>],
    assignments: FxHashMap<Local, Vec<&'s Step<'a>>>,
    /// False while a local is being looked at, so that one which depends on itself is not steady.
    settled: FxHashMap<Local, bool>,
    reads: Vec<&'a Stmt>,
}

impl Decision<'_, '_> {
    /// Whether the conditions that decide if the step runs are steady.
    fn has_steady_conditions(&mut self, step: &Step) -> bool {
        let steps = self.steps;
        let mut regions = std::iter::successors(step.parent, |&parent| steps[parent].parent);
        regions.all(|region| used(steps[region].stmt).all(|local| self.is_steady(local)))
    }

    /// Whether the local would be the same in every iteration, if memory were.
    fn is_steady(&mut self, local: Local) -> bool {
        if let Some(&steady) = self.settled.get(&local) {
            return steady;
        }
        self.settled.insert(local, false);
        let steady = self.assignments.remove(&local).unwrap_or_default().into_iter().all(|step| {
            self.reads.extend(step.effects.intersects(Effects::READS).then_some(step.stmt));
            let varies =
                step.effects.intersects(Effects::EXTERNAL) || matches!(step.stmt.kind, StmtKind::Try { .. });
            !varies && used(step.stmt).all(|other| self.is_steady(other)) && self.has_steady_conditions(step)
        });
        self.settled.insert(local, steady);
        steady
    }
}
