//! Which races are one finding, and which of them heads it.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::SiteId;
use xten_source::Span;

use super::diagnosis::{Diagnosis, spawns};
use super::report::{FURTHER_LINES, line_of};
use crate::races::knowledge::Knowledge;
use crate::races::pairs::{Race, RaceCause};
use crate::races::query::Confidence;
use crate::races::trace::Agent;
use crate::rules::clock::advance_without_clock::IdleAdvance;

/// Races that have one of these in common have one cure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Trait {
    Accesses([Span; 2]),
    Write(Span),
    /// The activity that its spawner does not wait for.
    Unawaited(Span),
    IdleAdvance(Span),
    Fill(Span),
    /// The `async` of a race that is not certain.
    Doubt(SiteId),
}

/// The more of a race is known, the higher.
fn certainty(race: &Race) -> impl Ord + use<> {
    let is_seen = race.accesses.iter().all(|access| access.agent != Agent::UnseenCode);
    (race.verdict.confidence, is_seen, !race.verdict.unknown_index, !race.verdict.unknown_object)
}

fn traits(known: &Knowledge, race: &Race, idle: &[IdleAdvance]) -> Vec<Trait> {
    let mut sites = race.accesses.each_ref().map(|access| line_of(known, access.at.origin));
    let written = sites[usize::from(!race.accesses[0].writes)];
    sites.sort_unstable();
    let mut traits = vec![Trait::Accesses(sites)];
    if race.verdict.confidence != Confidence::Certain {
        traits.extend([Trait::Doubt(race.spawn), Trait::Write(written)]);
        return traits;
    }
    let diagnosis = Diagnosis::of(known, race, idle);
    let is_spawner = !race.overlap.across && spawns(known, race)[1].is_none();
    traits.extend(diagnosis.fill.map(Trait::Fill));
    traits.extend(diagnosis.idle_advance.map(Trait::IdleAdvance));
    traits.push(diagnosis.unawaited.filter(|_| is_spawner).map_or(Trait::Write(written), Trait::Unawaited));
    traits
}

/// The most certain race of each group comes first.
pub(super) fn group<'c>(
    known: &Knowledge,
    causes: &'c [RaceCause],
    idle: &[IdleAdvance],
) -> Vec<Vec<&'c RaceCause>> {
    let mut causes: Vec<&RaceCause> = causes.iter().collect();
    causes.sort_by_key(|cause| Reverse(certainty(&cause.race)));
    let (mut groups, mut positions): (Vec<Vec<&RaceCause>>, _) = (Vec::new(), FxHashMap::default());
    for cause in causes {
        let traits = traits(known, &cause.race, idle);
        // A race that is certain joins a finding only if that has room to point at it.
        let has_room = |group: &[&RaceCause]| {
            let spans = group
                .iter()
                .chain([&cause])
                .flat_map(|it| &it.sites)
                .map(|&(site, _)| known.program.span(site));
            let lines: FxHashSet<_> =
                spans.map(|it| (it.file, known.base.sources.file(it.file).line(it.start))).collect();
            cause.race.verdict.confidence != Confidence::Certain || lines.len() <= FURTHER_LINES
        };
        let joined = traits.iter().find_map(|&shared| {
            let position: usize = *positions.get(&(shared, cause.allowed))?;
            (matches!(shared, Trait::Accesses(_)) || has_room(&groups[position])).then_some(position)
        });
        let position = joined.unwrap_or(groups.len());
        positions.extend(traits.into_iter().map(|shared| ((shared, cause.allowed), position)));
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(cause);
    }
    groups
}
