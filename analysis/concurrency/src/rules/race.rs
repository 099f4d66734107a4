//! The `race` rules.

mod data_race;
mod diagnosis;
mod grouping;
mod report;
mod subject;
pub(super) mod unchecked_call;

use rustc_hash::FxHashSet;

use super::Checked;
use super::deadlock::unmatched_collective;
use crate::base::Base;
use crate::{Line, Options, Rule, races};

pub(crate) static RULES: &[&Rule] = &[&data_race::RULE, &unchecked_call::RULE];

pub(crate) fn check(base: &Base, options: &Options, allowed: &FxHashSet<Line>) -> Checked {
    let Some(outcome) = races::find(base, options, allowed) else { return Checked::default() };
    let mut diagnostics = report::findings(&outcome.known, outcome.causes);
    diagnostics.extend(outcome.mismatches.iter().map(|it| unmatched_collective::finding(base.sources, it)));
    Checked { diagnostics, ledger: outcome.ledger, trace: outcome.trace, effort: outcome.effort }
}
