//! Data races.
//!
//! The analysis runs the program once on symbolic values ([`tracer`]), which gives a tree of `finish`,
//! `async` and loops with every access at a leaf ([`trace`]). The tree says which accesses can overlap in
//! time, as in *Featherweight X10* (Lee and Palsberg), and a points-to analysis of the trace says which of
//! those can meet ([`objects`], [`pairs`]). For each such pair a [`query`] asks for integers that make them
//! collide: iterations of their loops, with the same index, object and place, and with no common lock, no
//! clock phase and no hand-off between them ([`encode`], [`solver`]). No solution means no race, and a
//! solution is the witness.
//!
//! It looks for the *first* race of a run, and so may assume that everything before it was race-free.

mod collectives;
mod confinement;
mod encode;
mod formula;
pub(crate) mod knowledge;
mod lists;
pub(crate) mod objects;
mod owners;
pub(crate) mod pairs;
mod print;
pub(crate) mod query;
mod replay;
mod sentinels;
mod shapes;
mod solver;
pub(crate) mod stated;
mod sums;
mod teams;
pub(crate) mod term;
pub(crate) mod trace;
mod tracer;

use rustc_hash::FxHashSet;
use xten_ir::SiteId;

use crate::base::{Base, Effects};
use crate::ledger::{Assumption, Cause, Ledger, RaceGap};
use crate::semantics::calls::Unknown;
use crate::{Line, Options, StatedFact, Traced};
pub(crate) use collectives::Mismatch;
use knowledge::Knowledge;
use term::{Slot, Terms};

pub(crate) struct Races<'a> {
    pub known: Knowledge<'a>,
    pub causes: Vec<pairs::RaceCause>,
    pub mismatches: Vec<Mismatch>,
    pub ledger: Ledger,
    pub trace: String,
    pub effort: u64,
}

/// `None` if the program has only one activity.
pub(crate) fn find<'a>(
    base: &'a Base<'a>,
    options: &Options,
    allowed: &FxHashSet<Line>,
    facts: &[(&StatedFact, Vec<SiteId>)],
) -> Option<Races<'a>> {
    if !base.entries().iter().any(|&entry| base.effects(entry).intersects(Effects::SPAWNS)) {
        return None;
    }
    // The trace also shows the collectives that do not match.
    let has_collectives =
        || base.program.functions.values().any(|it| it.model == Some(xten_ir::Model::Meeting));
    if options.unwanted.races && (options.unwanted.deadlocks || !has_collectives()) {
        return None;
    }
    let mut known = Knowledge::new(base, tracer::trace(base, options.memory_model));
    let mut trace =
        if options.print_trace == Some(Traced::Races) { print::print(&known) } else { String::new() };
    let (work, accesses) = (known.work, known.trace.accesses.len() as u64);
    sentinels::bound_scans(&mut known);
    teams::check_callers(&mut known);
    let used: Vec<_> =
        facts.iter().filter(|(fact, sites)| stated::state(&mut known, sites, fact.property)).collect();
    let mut causes = if options.unwanted.data_races {
        Vec::new()
    } else {
        pairs::find(&mut known, allowed, options.finds_every_access)
    };
    stated::find_missing(&mut known, &mut causes);
    if !trace.is_empty() {
        trace += &print::causes(&known, &causes);
    }
    let mut mismatches = collectives::unmatched(&mut known);
    replay::test_witnesses(base, options, &mut causes, &mut mismatches);
    let effort = 20 * accesses + known.steps / 8 + 2 * u64::from(work.saturating_sub(known.work));
    let mut ledger = ledger(&known);
    used.iter().for_each(|(fact, _)| ledger.assume(Assumption::StatedFact, fact.comment));
    Some(Races { ledger, known, causes, mismatches, trace, effort })
}

fn ledger(known: &Knowledge) -> Ledger {
    let (mut ledger, trace) = (Ledger::default(), &known.trace);
    for &(assumption, site) in &trace.assumptions {
        ledger.assume(assumption, known.program.span(site));
    }
    let mut reported = FxHashSet::default();
    for gap in &trace.gaps {
        let is_new = match &gap.cause {
            // The survey has an entry for these.
            RaceGap::Call(Unknown::Invalid(_) | Unknown::Outside(_)) => false,
            // With nothing beside it, a native method is only an assumption.
            RaceGap::Call(Unknown::Native(_)) if !trace.may_overlap(gap.node) => false,
            RaceGap::OutOfSteps(_) => reported.insert(RaceGap::OutOfSteps(Default::default())),
            cause => reported.insert(cause.clone()),
        };
        if is_new {
            ledger.gap(known.span(gap.origin), Cause::Races(gap.cause.clone()));
        }
    }
    // A place's local value is read as if it never changed. Null is stored to destroy it.
    let mut keys = FxHashSet::default();
    for store in
        trace.stores.values().filter(|it| it.location.slot == Slot::PlaceLocal && it.value != Terms::NULL)
    {
        let call = known.user_origin(store.at.origin);
        for &key in known.targets(store.location.object) {
            if known.objects.maker(trace, key).is_none_or(|made| known.user_origin(made) != call)
                && keys.insert(call.site)
            {
                ledger.gap(known.span(call), Cause::Races(RaceGap::PlaceLocalReplaced));
            }
        }
    }
    ledger
}
