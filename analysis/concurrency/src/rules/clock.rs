//! The `clock` rules: what throws `ClockUseException`, and what the strict discipline forbids besides.

pub(super) mod advance_without_clock;
mod outer_clock_in_finish;
mod repairs;
mod repeated_clock;
mod repeated_resume;
mod undropped_clock;
mod unregistered_clock;
mod unresumed_clock;

use xten_source::Diagnostic;

use crate::rules::findings::Findings;
use crate::waits::trace::{BreachKind, SpotId};
use crate::{ClockRules, Rule};

pub(crate) static RULES: &[&Rule] = &[
    &unregistered_clock::RULE,
    &advance_without_clock::RULE,
    &repeated_resume::RULE,
    &unresumed_clock::RULE,
    &undropped_clock::RULE,
    &outer_clock_in_finish::RULE,
    &repeated_clock::RULE,
];

pub(crate) fn check(findings: &mut Findings, rules: ClockRules) {
    let trace = findings.trace;
    trace.misuses.iter().for_each(|misuse| unregistered_clock::check(findings, misuse, rules));
    // A type system rejects what it cannot prove, so every breach is an error.
    for breach in &trace.breaches {
        if !findings.logic.may_hold(&[breach.point.guard]) {
            continue;
        }
        let spot = breach.point.spot;
        let finding = match &breach.kind {
            BreachKind::ResumedAgain { first } => repeated_resume::finding(findings, spot, *first),
            BreachKind::NotResumed => unresumed_clock::finding(findings, spot, breach.made),
            BreachKind::OuterClock { finish } => {
                outer_clock_in_finish::finding(findings, spot, *finish, breach.made)
            }
            BreachKind::ListedTwice { always } => {
                let fix = always.and_then(|it| {
                    repairs::unlist(findings.sources, trace.spots[spot].span, it.position, it.count)
                });
                repeated_clock::finding(findings, spot, fix)
            }
            BreachKind::NotDropped(undropped) => {
                let clock = breach.made.map(|made| findings.span(made)).unwrap_or_default();
                findings.add_about(clock, undropped_clock::finding(findings, breach, undropped));
                continue;
            }
        };
        findings.add(findings.with_calls(finding, spot, None));
    }
}

fn with_origin(findings: &Findings, finding: Diagnostic, made: Option<SpotId>, label: &str) -> Diagnostic {
    match made {
        Some(made) => finding.with_related(findings.span(made), label),
        None => finding,
    }
}
