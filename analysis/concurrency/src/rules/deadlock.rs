//! The `deadlock` rules: waits that can never end.

mod leaked_lock;
pub(super) mod simulated;
pub(super) mod unchecked_synchronization;
pub(crate) mod unmatched_collective;
mod unsatisfiable_wait;
pub(super) mod wait_cycle;

use xten_source::Diagnostic;

use crate::Rule;
use crate::rules::findings::Findings;
use crate::waits::Purpose;
use crate::waits::deadlocks::{self, Deadlocks, Link};
use crate::waits::trace::WaitKind;

pub(crate) static RULES: &[&Rule] = &[
    &wait_cycle::RULE,
    &leaked_lock::RULE,
    &unsatisfiable_wait::RULE,
    &unmatched_collective::RULE,
    &unchecked_synchronization::RULE,
];

pub(crate) fn check(findings: &mut Findings) -> Deadlocks {
    let trace = findings.trace;

    let outcome = deadlocks::find(trace, findings.logic, Purpose::Search);
    for deadlock in &outcome.deadlocks {
        let certain = deadlock.witness.as_ref().is_some_and(|witness| findings.stands(witness));
        let finding = match &deadlock.links[..] {
            [only] => unsatisfiable_wait::finding(findings, only, certain),
            [waiter, end] if matches!(trace.waits[end.wait].kind, WaitKind::End) => {
                leaked_lock::finding(findings, &trace.waits[waiter.wait], &trace.waits[end.wait])
            }
            _ => wait_cycle::finding(findings, deadlock, certain),
        };
        findings.add(finding);
    }
    outcome
}

/// What a latch, a monitor or a `when` waits for, and what would bring that about.
fn awaited(findings: &Findings, link: &Link) -> (String, &'static str) {
    let wait = &findings.trace.waits[link.wait];

    let or = |default: &str| findings.receiver(wait.point.spot).unwrap_or_else(|| default.into());
    match wait.kind {
        WaitKind::When { .. } => ("a condition".into(), "this write"),
        WaitKind::Monitor(_) => (or("a monitor"), "this release"),
        _ if wait.is_for_future => (or("a future"), "the end of this computation"),
        _ => (or("a latch"), "this release"),
    }
}

/// Labels what would end the link's wait if it could run.
fn with_too_late(findings: &Findings, mut finding: Diagnostic, link: &Link) -> Diagnostic {
    const MOST_SHOWN: usize = 3;
    for &(spot, finish) in link.too_late.iter().take(MOST_SHOWN) {
        finding = finding
            .with_related(findings.span(spot), format!("{} is never reached", awaited(findings, link).1));
        if let Some(finish) = finish.map(|finish| &findings.trace.finishes[finish]) {
            let label = format!("{} waits here for all that it has spawned", findings.activity(finish.owner));
            finding = finding.with_related(findings.span(finish.spot), label);
        }
    }
    finding
}
