use xten_source::Diagnostic;

use super::{awaited, with_too_late};
use crate::rules::findings::Findings;
use crate::waits::deadlocks::{Deadlock, Link};
use crate::waits::trace::{Wait, WaitKind};

crate::declare_rule! {
    /// Activities that wait for each other for ever.
    ///
    /// ## What it finds
    ///
    /// A cycle of waits over `finish`, clock phases, locks, latches, futures and `when`, in any mix:
    ///
    /// - waiting at a `finish` while holding a clock that a child advances, also where a `resume` covers too
    ///   few phases;
    /// - two clocks advanced in opposite orders;
    /// - locks taken in opposite orders, or round a ring, with no common lock around them;
    /// - a lock held across a `finish`, `advance` or `force` that needs it.
    ///
    /// There is one label for each wait. The finding is an error if every schedule ends in the cycle, for some
    /// input. One that depends on who gets a lock first is a warning.
    ///
    /// ## Why that is bad
    ///
    /// None of the activities can go on, and the program hangs.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Phases {
    ///     public static def main(args:Rail[String]) {
    ///         finish {
    ///             val c = Clock.make();
    ///             for (i in 1..4) async clocked(c) c.advance();
    ///         }
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Let go of clocks and locks before you wait for anything else; `clocked finish` does so for its own
    /// clock. Take locks in one order everywhere, and advance several clocks with `Clock.advanceAll()`.
    ///
    /// ```x10
    /// public class Phases {
    ///     public static def main(args:Rail[String]) {
    ///         clocked finish {
    ///             for (i in 1..4) clocked async Clock.advanceAll();
    ///         }
    ///     }
    /// }
    /// ```
    RULE = "wait-cycle", Deadlock
}

pub(super) fn finding(findings: &Findings, deadlock: &Deadlock, certain: bool) -> Diagnostic {
    let links = &deadlock.links;
    let waits: Vec<&Wait> = links.iter().map(|link| &findings.trace.waits[link.wait]).collect();
    let count = |kind: fn(&WaitKind) -> bool| waits.iter().filter(|wait| kind(&wait.kind)).count();
    let finishes = count(|kind| matches!(kind, WaitKind::Finish(_)));
    let advances = count(|kind| matches!(kind, WaitKind::Advance { .. }));
    let locks = count(|kind| matches!(kind, WaitKind::Lock(_)));
    let (message, help) = match waits.len() {
        all if all == locks && deadlock.is_ring => (
            "activities may each hold a lock that the next one in a ring needs",
            "take the locks in the order of their indices",
        ),
        all if all == locks => (
            "activities take locks in opposite orders",
            "take the locks in one order everywhere, or under one common lock",
        ),
        all if all == advances => (
            "activities advance clocks in opposite orders",
            "use `Clock.advanceAll()`, or resume each clock before waiting on any",
        ),
        all if all == finishes + advances => (
            "an activity waits at a `finish` while it holds a clock that another needs",
            "call `drop()` on the clock as the last statement inside the `finish`",
        ),
        _ if locks > 0 => {
            ("an activity waits while it holds a lock that another needs", "unlock before you wait")
        }
        _ => ("activities wait for each other", "let one of them do its part before it waits"),
    };
    // The wait that the help speaks of: the one that keeps a lock or a clock from the others.
    let keeps = |position: &usize| match waits[*position].kind {
        WaitKind::Lock(_) | WaitKind::End => false,
        WaitKind::Finish(_) => true,
        _ => !waits[*position].holdings.locks.is_empty(),
    };
    let first = (0..waits.len()).find(keeps).unwrap_or(0);
    let shown = if deadlock.is_ring { 1 } else { links.len() };
    let mut finding = RULE
        .finding(certain, findings.span(waits[first].point.spot), message)
        .with_label(label(findings, links, first))
        .with_note(if certain { "none of them can go on" } else { "if all get this far, none can go on" })
        .with_help(help);
    for position in (0..shown).map(|offset| (first + offset) % links.len()) {
        let (link, wait) = (&links[position], waits[position]);
        finding = finding.with_related(findings.span(wait.point.spot), label(findings, links, position));
        finding = with_too_late(findings, finding, link);
        if let (WaitKind::Lock(lock), Some(holder)) = (&wait.kind, link.target.map(|target| waits[target]))
            && let Some(held) = holder.holdings.locks.iter().find(|held| held.object == lock.object)
        {
            let label = format!("{} takes it here", findings.activity(holder.point.activity));
            finding = finding.with_related(findings.span(held.taken.point.spot), label);
        }
        finding = findings.with_calls(finding, wait.point.spot, None);
    }
    finding
}

/// Who waits, and for whom.
fn label(findings: &Findings, links: &[Link], position: usize) -> String {
    let (trace, link) = (findings.trace, &links[position]);
    let wait = &trace.waits[link.wait];
    let who = findings.activity(wait.point.activity);
    let whom =
        match link.target.map(|target| findings.activity(trace.waits[links[target].wait].point.activity)) {
            Some(whom) if whom != who => whom,
            Some(_) => "another like it".into(),
            None => "another activity".into(),
        };
    let or = |default: &str| findings.receiver(wait.point.spot).unwrap_or_else(|| default.into());
    match &wait.kind {
        WaitKind::Finish(_) => format!("{who} waits here for {whom} to end"),
        WaitKind::Advance { phase, .. } => {
            let phase = phase.as_constant().map_or("this phase".into(), |phase| format!("phase {phase}"));
            format!("{who} waits here for {whom} to end {phase} of {}", or("a clock"))
        }
        WaitKind::Lock(lock) if trace.atomic_lock == Some(lock.object) => {
            format!("{who} waits here for {whom} to leave `atomic`")
        }
        WaitKind::Lock(_) => format!("{who} waits here for {}, which {whom} holds", or("a lock")),
        WaitKind::End => format!("{who} ends without unlocking"),
        _ => format!("{who} waits here for {}, which depends on {whom}", awaited(findings, link).0),
    }
}
