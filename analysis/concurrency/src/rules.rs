//! The rules: what the analyses have found, and what they could not check, in words and with fixes.

mod atomic;
mod clock;
mod deadlock;
mod drop_fences;
mod exception;
mod findings;
mod memory;
pub(crate) mod race;
mod registry;
mod unfollowed;

use rustc_hash::FxHashSet;
use xten_source::{Category, Diagnostic, Severity, SourceMap, Span};

pub use drop_fences::drop_fences;
pub use memory::lint_file;
pub use registry::{Rule, rule, rules};

use crate::base::{Base, Effects};
use crate::ledger::{Assumption, Cause, Fault, Gap, Ledger, Proof, WaitGap};
use crate::simulation::{Replayer, Runs};
use crate::waits::{self, Purpose};
use crate::{Analysis, Options, Traced};
use findings::{Findings, first_line};

/// What one or more of the analyses give.
#[derive(Default)]
pub(crate) struct Checked {
    pub diagnostics: Vec<Diagnostic>,
    pub ledger: Ledger,
    pub trace: String,
    /// See [`Analysis::effort`].
    pub effort: u64,
}

/// The rules that look for a pattern. They need no trace, and are no part of a proof.
pub(crate) fn check_patterns(base: &Base) -> Vec<Diagnostic> {
    let mut findings =
        [memory::check(base), exception::check(base), clock::advance_without_clock::check(base)].concat();
    // A generic method has an instance for each of its type arguments.
    let mut seen = FxHashSet::default();
    findings.retain(|finding| seen.insert((finding.rule, finding.primary.span)));
    findings
}

pub(crate) fn check_waits(base: &Base, options: &Options) -> Checked {
    let unwanted = options.unwanted;
    let uses_clocks = base.entries().iter().any(|&entry| base.effects(entry).intersects(Effects::CLOCKS));
    if unwanted.deadlocks && unwanted.atomic_misuse && (unwanted.clock_misuse || !uses_clocks) {
        return Checked::default();
    }
    let Some((trace, mut logic)) = waits::trace(base, options, Purpose::Search) else {
        return Checked::default();
    };
    let mut ledger = waits::ledger(&trace);
    let steps = logic.steps_left();
    let mut findings = Findings::new(base.sources, &trace, &mut logic, Replayer::new(base, options));
    clock::check(&mut findings, options.clocks);
    atomic::check(&mut findings);
    base.stop_if_cancelled();
    let outcome = if unwanted.deadlocks { Default::default() } else { deadlock::check(&mut findings) };
    outcome.enter_undecided(&trace, &mut ledger);

    let is_users = |finding: &Diagnostic| !base.sources.is_library(finding.primary.span);
    let (diagnostics, in_library): (Vec<_>, Vec<_>) = findings.into_diagnostics().partition(is_users);
    if !in_library.is_empty() {
        ledger.gap(base.function(base.entries()[0]).span, Cause::Waits(WaitGap::InLibrary));
    }
    let text = if options.print_trace == Some(Traced::Waits) {
        waits::print(base, &trace, &logic)
    } else {
        String::new()
    };
    let effort = 10 * trace.spots.len() as u64 + steps.saturating_sub(logic.steps_left()) / 2;
    let is_misused = diagnostics.iter().any(|it| it.category != Category::Deadlock)
        || ledger.gaps.iter().any(|gap| gap.cause.faults().contains(&Fault::ClockMisuse));
    let can_be_misused = uses_clocks || trace.has_hazards;
    let open = [
        (can_be_misused && !is_misused).then_some(Fault::ClockMisuse),
        (outcome.deadlocks.is_empty() && ledger.gaps.is_empty()).then_some(Fault::Deadlocks),
    ];
    let open: Vec<_> = open.into_iter().flatten().collect();
    if !options.skips_proofs && !unwanted.deadlocks && !open.is_empty() {
        ledger.absorb(waits::prove(base, options, (trace, logic), &open));
    }
    Checked { diagnostics, ledger, trace: text, effort }
}

impl Checked {
    pub fn absorb(&mut self, other: Self) {
        self.diagnostics.extend(other.diagnostics);
        self.ledger.absorb(other.ledger);
        self.trace += &other.trace;
        self.effort += other.effort;
    }

    /// Takes back the doubts about races and waits, if running the program under every schedule settles them.
    pub fn model_check(&mut self, base: &Base, options: &Options) {
        if options.print_trace == Some(Traced::Runs) {
            self.trace += &crate::simulation::print_searches(base, options);
        }
        let is_doubt = |it: &Diagnostic| matches!(it.category, Category::Race | Category::Deadlock);
        let is_beyond = |it: &Diagnostic| match it.category {
            Category::Clock | Category::Atomic => it.severity > Severity::Note,
            _ => is_doubt(it) && it.severity == Severity::Error,
        };
        let is_shown = |gap: &Gap| !options.skips_proofs || gap.cause.faults().contains(&Fault::Races);
        let is_unwanted =
            options.skips_model_checking || (options.unwanted.races && options.unwanted.deadlocks);
        let has_warning = self.diagnostics.iter().any(|it| is_doubt(it) && it.severity == Severity::Warning);
        if !is_unwanted
            && (self.diagnostics.iter().any(is_doubt) || self.ledger.gaps.iter().any(is_shown))
            && !self.diagnostics.iter().any(is_beyond)
            && !self.ledger.gaps.iter().any(|gap| matches!(gap.cause, Cause::InvalidMethod(_)))
            && let Some(runs) = crate::simulation::model_check(base, options, has_warning)
        {
            self.diagnostics.retain(|it| !is_doubt(it));
            self.ledger.gaps.clear();
            self.ledger
                .assumptions
                .retain(|&it, _| it == Assumption::Termination && runs == Runs::NeverStick);
        }
    }

    /// Looks for a run that gets stuck, if deadlocks are neither certain nor ruled out.
    pub fn simulate_unproved_waits(&mut self, base: &Base) {
        let known = self
            .diagnostics
            .iter()
            .filter(|it| it.category == Category::Deadlock && it.severity > Severity::Note);
        let is_open = self.ledger.gaps.iter().any(|gap| gap.cause.faults().contains(&Fault::Deadlocks));
        if !known.clone().map(|it| it.severity).max().map_or(is_open, |worst| worst < Severity::Error) {
            return;
        }
        let found = crate::simulation::find_deadlock(base);
        let Some(finding) = found.and_then(|it| deadlock::simulated::finding(base.sources, &it)) else {
            return;
        };
        let line = |span: Span| (span.file, base.sources.file(span.file).line(span.start));
        let lines = |it: &Diagnostic| {
            it.related.iter().chain([&it.primary]).map(|label| line(label.span)).collect::<Vec<_>>()
        };
        // Of a cycle, the search can say more than that it is one.
        let is_cycle = finding.rule == deadlock::wait_cycle::RULE.name;
        let telling = if is_cycle { lines(&finding) } else { vec![line(finding.primary.span)] };
        if !known.flat_map(lines).any(|shown| telling.contains(&shown)) {
            // A warning that points at the same waits is a guess at the same cause.
            let stuck = lines(&finding);
            self.diagnostics.retain(|it| {
                it.category != Category::Deadlock
                    || it.severity == Severity::Note
                    || !lines(it).iter().any(|at| stuck.contains(at))
            });
            self.diagnostics.push(finding);
            // The finding says more than these would.
            self.ledger.gaps.retain(|gap| gap.cause.faults() != [Fault::Deadlocks]);
        }
    }

    /// Reports each gap, and says what is proved: all that has neither a finding nor a gap.
    pub fn conclude(self, sources: &SourceMap) -> Analysis {
        let Self { mut diagnostics, ledger, trace, effort } = self;
        let mut proof = Proof::default();
        for finding in diagnostics.iter().filter(|finding| finding.severity > Severity::Note) {
            proof.unproved.extend::<&[Fault]>(match finding.category {
                Category::Race => &[Fault::Races],
                // The trace goes on as if the exception were not thrown.
                Category::Clock | Category::Atomic => &[Fault::ClockMisuse, Fault::Deadlocks],
                Category::Deadlock => &[Fault::Deadlocks],
                _ => &[],
            });
        }
        let mut reported = FxHashSet::default();
        for gap in &ledger.gaps {
            proof.unproved.extend(gap.cause.faults());
            let span = first_line(sources, gap.span);
            let finding = match &gap.cause {
                // The front end has reported its error.
                Cause::InvalidMethod(name) => {
                    proof.invalid_methods.insert(name.clone());
                    continue;
                }
                Cause::OutsideCode(name) => race::unchecked_call::of_outside_code(span, name),
                Cause::CopyingSpawns => race::unchecked_call::of_spawning_copy(span),
                &Cause::Unfollowed(what) => unfollowed::finding(span, what),
                Cause::Races(cause) => race::unchecked_call::finding(span, cause),
                Cause::Waits(cause) => deadlock::unchecked_synchronization::finding(span, cause),
            };
            if reported.insert((finding.rule, span)) {
                diagnostics.push(finding);
            }
        }
        for (assumption, spans) in ledger.assumptions {
            let users = spans.into_iter().filter(|&span| !sources.is_library(span));
            proof.assumptions.insert(assumption, users.map(|span| first_line(sources, span)).collect());
        }
        diagnostics.sort_by_key(|diagnostic| (diagnostic.primary.span, diagnostic.rule));
        Analysis { diagnostics, proof, trace, effort }
    }
}
