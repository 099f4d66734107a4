//! What the user states about a rail, where a proof needs a fact about data that cannot be derived.

use xten_ir::SiteId;

use super::knowledge::Knowledge;
use super::objects::AbstractObjectId;
use super::pairs::Race;
use super::query::{Confidence, Queries};
use super::term::Slot;
use super::trace::{Load, Origin};
use crate::Property;

/// For how many races, and how many of the rails that each depends on, a missing fact is looked for.
pub const CAUSES_TRIED: usize = 24;
const RAILS_TRIED: usize = 3;

/// A property that would rule a race out, if the rail that is read here had it.
#[derive(Clone, Copy)]
pub struct MissingFact {
    pub read: Origin,
    pub property: Property,
}

fn rails_read_by(known: &Knowledge, load: &Load) -> Vec<AbstractObjectId> {
    known.targets(load.location.object).iter().map(|&it| known.objects.root(it)).collect()
}

/// Gives the property to the rails that the user's statements at these sites read. False if they read none.
pub fn state(known: &mut Knowledge, sites: &[SiteId], property: Property) -> bool {
    let is_meant = |load: &&Load| {
        load.location.slot == Slot::Element(0) && sites.contains(&known.user_origin(load.at.origin).site)
    };
    let loads: Vec<_> = known.trace.loads.values().filter(is_meant).collect();
    let rails: Vec<_> = loads.iter().flat_map(|load| rails_read_by(known, load)).collect();
    known.stated.extend(rails.iter().map(|&rail| (rail, property)));
    !rails.is_empty()
}

pub fn missing(known: &mut Knowledge, race: &Race) -> Option<MissingFact> {
    if race.verdict.confidence == Confidence::Certain {
        return None;
    }
    let mut tried: Vec<(Vec<AbstractObjectId>, Origin)> = Vec::new();
    for load in race.verdict.elements.iter().map(|&id| known.trace.loads[id]) {
        let rails = rails_read_by(known, &load);
        if known.trace.may_overlap(load.at.node) && tried.iter().all(|it| it.0 != rails) {
            tried.push((rails, load.at.origin));
        }
    }
    let targets = known.targets(race.accesses[0].location.object).to_vec();
    for (rails, origin) in tried.into_iter().take(RAILS_TRIED) {
        for property in Property::ALL {
            let stated = known.stated.clone();
            known.stated.extend(rails.iter().map(|&rail| (rail, property)));
            let verdict = Queries::default().decide(known, race.accesses.each_ref(), race.overlap, &targets);
            known.stated = stated;
            if verdict.is_none() {
                return Some(MissingFact { read: origin, property });
            }
        }
    }
    None
}
