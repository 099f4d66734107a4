//! Which races are one finding, and which of them heads it.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use xten_ir::SiteId;
use xten_source::Span;

use super::diagnosis::{Diagnosis, spawns};
use super::report::{FURTHER_LINES, line_of};
use crate::Property;
use crate::races::knowledge::Knowledge;
use crate::races::objects::SetId;
use crate::races::pairs::{Race, RaceCause};
use crate::races::query::Confidence;
use crate::races::trace::{Agent, NodeKind};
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
    /// An `async` of a race that is not certain.
    Doubt(SiteId),
    /// What would have to be known of some rails.
    Fact(SetId, Property),
}

/// The more of a race is known, the higher.
fn certainty(race: &Race) -> impl Ord + use<> {
    let is_seen = race.accesses.iter().all(|access| access.agent != Agent::UnseenCode);
    (race.verdict.confidence, is_seen, !race.verdict.unknown_index, !race.verdict.unknown_object)
}

/// The activities that each side's own has started on the way to its access: its messages and its helpers.
fn inner_spawns(known: &Knowledge, race: &Race) -> Vec<SiteId> {
    let trace = &known.trace;
    let mut found = Vec::new();
    for access in &race.accesses {
        let nodes = trace.ancestors(access.at.node, race.overlap.common).map(|it| &trace.nodes[it]);
        let mut asyncs: Vec<_> = nodes.filter(|it| matches!(it.kind, NodeKind::Async { .. })).collect();
        asyncs.pop();
        found.extend(asyncs.into_iter().map(|it| known.user_origin(it.origin).site));
    }
    found
}

fn traits(known: &Knowledge, cause: &RaceCause, idle: &[IdleAdvance]) -> Vec<Trait> {
    let race = &cause.race;
    let mut sites = race.accesses.each_ref().map(|access| line_of(known, access.at.origin));
    let written = sites[usize::from(!race.accesses[0].writes)];
    sites.sort_unstable();
    let mut traits = vec![Trait::Accesses(sites)];
    if race.verdict.confidence != Confidence::Certain {
        traits.extend([Trait::Doubt(race.spawn), Trait::Write(written)]);
        traits.extend(inner_spawns(known, race).into_iter().map(Trait::Doubt));
        traits.extend(cause.missing.map(|it| Trait::Fact(it.rails, it.property)));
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
        let traits = traits(known, cause, idle);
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
        let mut position = joined.unwrap_or(groups.len());
        // A doubt that has something in common with several findings shows that they have one cause.
        let is_doubt = |group: &[&RaceCause]| {
            group.first().is_some_and(|it| it.race.verdict.confidence != Confidence::Certain)
        };
        for shared in traits.iter().filter(|it| matches!(it, Trait::Doubt(_))) {
            let Some(&other) = positions.get(&(*shared, cause.allowed)) else { continue };
            if other != position && is_doubt(&groups[other]) && is_doubt(&groups[position]) {
                let (kept, merged) = (other.min(position), other.max(position));
                let moved = std::mem::take(&mut groups[merged]);
                groups[kept].extend(moved);
                positions.values_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
                position = kept;
            }
        }
        positions.extend(traits.into_iter().map(|shared| ((shared, cause.allowed), position)));
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(cause);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
