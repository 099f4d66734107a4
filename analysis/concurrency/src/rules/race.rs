//! The `race` rules.

mod data_race;
mod diagnosis;
mod facts;
mod grouping;
mod report;
mod subject;
pub(super) mod unchecked_call;

use super::Checked;
use super::deadlock::unmatched_collective;
use crate::base::Base;
use crate::{Comments, Options, Rule, races};

pub(crate) static RULES: &[&Rule] = &[&data_race::RULE, &unchecked_call::RULE];

pub(crate) fn check(base: &Base, options: &Options, comments: &Comments) -> Checked {
    let stated: Vec<_> = comments.facts.iter().map(|fact| (fact, facts::sites_of(base, fact))).collect();
    let Some(outcome) = races::find(base, options, &comments.allowed, &stated) else {
        return Checked::default();
    };
    let mut diagnostics = report::findings(&outcome.known, outcome.causes);
    diagnostics.extend(outcome.mismatches.iter().map(|it| unmatched_collective::finding(base.sources, it)));
    Checked { diagnostics, ledger: outcome.ledger, trace: outcome.trace, effort: outcome.effort }
}
