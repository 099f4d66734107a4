//! What the user states about a rail, where a proof needs a fact about data that cannot be derived.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use xten_ir::{ClassKind, SiteId};

use super::knowledge::Knowledge;
use super::objects::{AbstractObjectId, SetId};
use super::pairs::{Race, RaceCause};
use super::query::{Confidence, Queries};
use super::term::{Slot, Term};
use super::trace::{Load, LoadId, Origin};
use crate::Property;

/// For how many of the rails that a race depends on a missing fact is looked for, with how many steps for all
/// races, and with what budget of the solver for each.
const RAILS_TRIED: usize = 3;
const MOST_STEPS: u64 = 120_000;
const BUDGET: u32 = 6_000;

/// A property that would rule a race out, if the rail that is read here had it.
#[derive(Clone, Copy)]
pub struct MissingFact {
    pub read: Origin,
    pub rails: SetId,
    pub property: Property,
}

/// The rails that the load can read, if their elements are single numbers or objects.
fn rails_read_by(known: &Knowledge, load: LoadId) -> Option<Vec<AbstractObjectId>> {
    let rails = known.targets(known.trace.loads[load].location.object);
    let is_plain = |&rail: &AbstractObjectId| {
        let class = &known.program.classes[known.objects.class(known.base, &known.trace, rail)];
        matches!(&class.kind, ClassKind::Rail(slots) if slots.len() == 1)
    };
    (!rails.is_empty() && rails.iter().all(is_plain)).then(|| rails.to_vec())
}

/// Gives the property to what the user's expressions at these sites read. False if they read no such rail.
pub fn state(known: &mut Knowledge, sites: &[SiteId], property: Property) -> bool {
    let is_meant = |&(id, load): &(LoadId, &Load)| {
        load.location.slot == Slot::Element(0)
            && sites.contains(&known.user_origin(load.at.origin).site)
            && rails_read_by(known, id).is_some()
    };
    let loads: Vec<_> = known.trace.loads.iter().filter(is_meant).map(|(id, _)| id).collect();
    for &id in &loads {
        // An earlier load of the same element stands for this one.
        let canonical = known.trace.terms.find(Term::Load(id)).map(|term| known.canonical(term));
        if let Some(Term::Stored(first, _)) = canonical.map(|term| known.trace.terms.get(term))
            && known.trace.loads[first].location.slot == Slot::Element(0)
        {
            known.stated.insert((first, property));
        }
    }
    !loads.is_empty()
}

/// Gives one doubtful cause of each `async` the fact that it lacks, if there is one.
pub fn find_missing(known: &mut Knowledge, causes: &mut [RaceCause]) {
    let (left, mut tried, end) = (known.work, FxHashSet::default(), known.steps + MOST_STEPS);
    // An index from data is the likeliest to lack one.
    let mut causes: Vec<_> = causes.iter_mut().collect();
    causes.sort_by_key(|it| (it.race.verdict.unknown_object, !it.race.verdict.unknown_index));
    for cause in causes.into_iter().filter(|cause| cause.race.verdict.confidence == Confidence::Possible) {
        if known.steps < end && tried.insert(cause.race.spawn) {
            known.work = BUDGET;
            cause.missing = missing(known, &cause.race);
        }
    }
    known.work = left;
}

fn missing(known: &mut Knowledge, race: &Race) -> Option<MissingFact> {
    let mut by_rails: IndexMap<Vec<AbstractObjectId>, Vec<LoadId>, FxBuildHasher> = IndexMap::default();
    for &load in &race.verdict.elements {
        if let Some(rails) = rails_read_by(known, load) {
            by_rails.entry(rails).or_default().push(load);
        }
    }
    // The rails that the index or the object comes from most directly are the likeliest.
    let (terms, location) = (&known.trace.terms, race.accesses[0].location);
    let used = terms[if race.verdict.unknown_index { location.index } else { location.object }].signature;
    by_rails.sort_by_cached_key(|_, loads| {
        let values = loads.iter().filter_map(|&it| terms.find(Term::Load(it))).map(|it| terms[it]);
        Reverse(values.filter(|it| it.signature & !used == 0).map(|it| it.born).max())
    });
    let targets = known.targets(race.accesses[0].location.object).to_vec();
    for loads in by_rails.values().take(RAILS_TRIED) {
        for property in Property::ALL {
            let Some(&unstated) = loads.iter().find(|&&load| !known.stated.contains(&(load, property)))
            else {
                continue;
            };
            let stated = known.stated.clone();
            known.stated.extend(loads.iter().map(|&load| (load, property)));
            let verdict =
                Queries::default().decide_as_given(known, race.accesses.each_ref(), race.overlap, &targets);
            known.stated = stated;
            if verdict.is_none() {
                let Load { at, location, .. } = known.trace.loads[unstated];
                return Some(MissingFact {
                    read: at.origin,
                    rails: known.target_set(location.object),
                    property,
                });
            }
        }
    }
    None
}
