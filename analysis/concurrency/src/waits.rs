//! Clock misuse, illegal operations in `atomic`, and deadlocks.
//!
//! The program is [traced](trace) once for all inputs, in the language of [`logic`]. The trace lists the misuses,
//! and the waits, among which [`deadlocks`] looks for sets that keep each other from ending. That is done for two
//! purposes. The *search* gives each doubt to the program, so that what it finds is worth reporting. If it finds
//! nothing, the *proof* takes each doubt against the program. So a wait is stuck, or proved, or else unproved.

pub(crate) mod deadlocks;
pub(crate) mod logic;
mod print;
pub(crate) mod trace;

pub(crate) use print::print;
pub(crate) use trace::trace;

use crate::Options;
use crate::base::Base;
use crate::ledger::{Assumption, Cause, Fault, Ledger, WaitGap};
use logic::Logic;
use trace::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Search,
    Proof,
}

/// What the tracer has assumed, and left out.
pub(crate) fn ledger(trace: &Trace) -> Ledger {
    let mut ledger = Ledger::default();
    // One note says enough of these.
    let (once, mut entered) = ([WaitGap::SharedReference, WaitGap::RepeatedCall], Vec::new());
    for gap in &trace.gaps {
        if !entered.contains(&&gap.cause) {
            entered.extend(once.iter().find(|&cause| *cause == gap.cause));
            ledger.gap(trace.spots[gap.point.spot].span, Cause::Waits(gap.cause.clone()));
        }
    }
    if let Some(spot) = trace.stopped_at {
        ledger.gap(trace.spots[spot].span, Cause::Waits(WaitGap::TraceOutOfSteps));
    }
    for &(assumption, span) in &trace.assumptions {
        // A failed check can only make a wait stuck by what it skips.
        if assumption != Assumption::ChecksPass || !trace.waits.is_empty() {
            ledger.assume(assumption, span);
        }
    }
    ledger
}

/// Tries to prove that there is none of the faults, given the search's trace. Each wait that is not proved to end is
/// a gap, and so is a misuse that only this finds.
pub(crate) fn prove(base: &Base, options: &Options, searched: (Trace, Logic), faults: &[Fault]) -> Ledger {
    let again = searched.0.depends_on_purpose.then(|| trace(base, options, Purpose::Proof)).flatten();
    let (trace, mut logic) = again.unwrap_or(searched);
    let mut ledger = ledger(&trace);
    logic.allow(trace.search_steps);
    let misuses = trace.misuses.iter().map(|it| &it.point).chain(trace.illegal.iter().map(|it| &it.point));
    for point in
        misuses.filter(|point| faults.contains(&Fault::ClockMisuse) && logic.may_hold(&[point.guard]))
    {
        ledger.gap(trace.spots[point.spot].span, Cause::Waits(WaitGap::MisuseAfterFailure));
    }
    if ledger.gaps.is_empty() && faults.contains(&Fault::Deadlocks) {
        deadlocks::find(&trace, &mut logic, Purpose::Proof).enter_unproved(&trace, &mut ledger);
    }
    ledger
}
