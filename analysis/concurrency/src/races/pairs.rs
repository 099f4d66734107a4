//! Finds the pairs of accesses that are worth asking about, and sorts the races among them by cause.

mod budget;
mod locks;
mod phases;

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use xten_ir::SiteId;

use super::knowledge::Knowledge;
use super::objects::{AbstractObject, AbstractObjectId, SetId};
use super::query::{Confidence, Queries, Verdict};
use super::shapes::Shapes;
use super::stated::MissingFact;
use super::term::{Conditions, Slot, Term};
use super::trace::*;
use crate::Line;
use crate::ledger::RaceGap;
use budget::Budget;
use phases::Phases;

/// How many more pairs are tried for a cause that is known, to find its other lines or a certain witness.
const FURTHER_QUERIES: u32 = 12;

/// All that cannot be ruled out under one `async` is one warning. After this many such pairs, only
/// those that might give an error are tried.
const MOST_DOUBTS: u32 = 12;

pub struct Race {
    pub accesses: [Access; 2],
    pub overlap: Overlap,
    pub spawn: SiteId,
    pub target: AbstractObjectId,
    pub verdict: Verdict,
}

/// The races of one `async` on one variable or collection.
pub struct RaceCause {
    /// The one that is best to show.
    pub race: Race,
    /// Every statement of the user's that takes part, and whether it writes.
    pub sites: Vec<(SiteId, bool)>,
    /// If every access is asked for: all of them, the calls that lead to them, and their `async`s.
    pub participants: BTreeSet<SiteId>,
    /// Its `async` has more doubtful accesses than were examined.
    pub has_more: bool,
    /// The line on which a comment allows these races.
    pub allowed: Option<Line>,
    pub missing: Option<MissingFact>,
    queries: u32,
}

/// An `async`, and the line that allows a race of it. A comment hides a whole finding, so the races that it
/// allows share none with the others.
type Blame = (SiteId, Option<Line>);

/// The blame, the user's statement that makes the object, and the field if the user declares it.
type CauseKey = (Blame, Option<SiteId>, Option<xten_source::Span>);

/// The objects of two accesses, and the loop if they are in different iterations of one.
type Meeting = ([SetId; 2], Option<NodeId>);

pub struct PairSearch<'s, 'a> {
    known: &'s mut Knowledge<'a>,
    accesses: Vec<Access>,
    /// For each access, the stretch of time with which it can overlap.
    join_scopes: Vec<Option<(Time, Time)>>,
    queries: Queries,
    phases: Phases,
    shapes: Shapes,
    budget: Budget,
    is_cut_short: bool,
    shared_targets: FxHashMap<Meeting, Rc<[AbstractObjectId]>>,
    asked: FxHashSet<(usize, usize, Overlap)>,
    /// For each `async`, how many of its races could not be ruled out.
    doubts: FxHashMap<Blame, u32>,
    allowed: &'s FxHashSet<Line>,
    causes: IndexMap<CauseKey, RaceCause, FxBuildHasher>,
    /// Every pair that may race, if every access is asked for.
    suspects: Option<Vec<Suspect>>,
}

struct Suspect {
    accesses: [usize; 2],
    overlap: Overlap,
    targets: Rc<[AbstractObjectId]>,
    key: CauseKey,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct AccessKind {
    is_atomic: bool,
    writes: bool,
}

/// Plain writes come first, as they give the clearest findings.
const KINDS: [AccessKind; 4] = [
    AccessKind { is_atomic: false, writes: true },
    AccessKind { is_atomic: true, writes: true },
    AccessKind { is_atomic: false, writes: false },
    AccessKind { is_atomic: true, writes: false },
];

impl AccessKind {
    fn can_race_with(self, other: Self) -> bool {
        (self.writes || other.writes) && !(self.is_atomic && other.is_atomic)
    }
}

/// The accesses to one part of some objects: a list for each of the [`KINDS`].
type AccessLists = [Vec<usize>; 4];

pub fn find(known: &mut Knowledge, allowed: &FxHashSet<Line>, finds_every_access: bool) -> Vec<RaceCause> {
    let accesses: Vec<_> =
        std::mem::take(&mut known.trace.accesses).into_iter().map(|(_, access)| access).collect();
    let trace = &known.trace;
    let span = |node: NodeId| (trace.nodes[node].start, trace.nodes[node].end);
    let join_scopes = accesses.iter().map(|access| trace.join_scope(access.at.node).map(span)).collect();
    let budget = Budget::new(trace.gaps.iter().any(|gap| gap.cause == RaceGap::RepeatedCall));

    let mut search = PairSearch {
        known,
        accesses,
        join_scopes,
        queries: Queries::default(),
        phases: Phases::default(),
        shapes: Shapes::default(),
        budget,
        is_cut_short: false,
        shared_targets: FxHashMap::default(),
        asked: FxHashSet::default(),
        doubts: FxHashMap::default(),
        allowed,
        causes: IndexMap::default(),
        suspects: finds_every_access.then(Vec::new),
    };
    for (group, target) in search.groups() {
        search.within(&group, target);
    }
    search.find_participants();
    let has_more = |key: CauseKey| search.doubts[&key.0] >= MOST_DOUBTS;
    search.causes.into_iter().map(|(key, cause)| RaceCause { has_more: has_more(key), ..cause }).collect()
}

impl PairSearch<'_, '_> {
    fn groups(&self) -> Vec<(AccessLists, AbstractObjectId)> {
        let objects = &self.known.objects;
        let mut by_set: IndexMap<(SetId, Slot), Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (index, access) in self.accesses.iter().enumerate().filter(self.is_in_a_join_scope()) {
            if !self.is_unpublished(access) {
                let key = (objects.set_of(access.location.object), access.location.slot);
                by_set.entry(key).or_default().push(index);
            }
        }
        let mut sets: FxHashMap<(AbstractObjectId, Slot), Vec<usize>> = FxHashMap::default();
        for (position, members) in by_set.values().enumerate() {
            let location = self.accesses[members[0]].location;
            for &target in objects.of(location.object) {
                sets.entry((target, location.slot)).or_default().push(position);
            }
        }
        let is_written: Vec<bool> =
            by_set.values().map(|members| members.iter().any(|&it| self.accesses[it].writes)).collect();
        let mut groups: Vec<_> =
            sets.into_iter().filter(|(_, sets)| sets.iter().any(|&set| is_written[set])).collect();
        groups.sort_unstable_by_key(|&(key, _)| key);
        // Abstract objects that are touched by the same accesses need the same questions.
        let mut seen = FxHashSet::default();
        groups.retain(|((target, _), sets)| seen.insert((objects.home(*target), sets.clone())));
        let lists = |sets: Vec<usize>| {
            let mut members: Vec<usize> = sets.into_iter().flat_map(|set| &by_set[set]).copied().collect();
            members.sort();
            KINDS.map(|kind| {
                let is_of_kind = |it: &Access| kind == AccessKind { is_atomic: it.atomic, writes: it.writes };
                members.iter().copied().filter(|&it| is_of_kind(&self.accesses[it])).collect()
            })
        };
        groups.into_iter().map(|((target, _), sets)| (lists(sets), target)).collect()
    }

    /// No other access can overlap with one that is in none. To be asked in order of time.
    fn is_in_a_join_scope(&self) -> impl FnMut(&(usize, &Access)) -> bool + use<> {
        let mut stretches: Vec<_> = self.join_scopes.iter().flatten().copied().collect();
        stretches.dedup();
        stretches.sort_unstable_by(|a, b| b.cmp(a));
        let mut until = 0;
        move |(_, access)| {
            while let Some((_, end)) = stretches.pop_if(|(start, _)| *start <= access.at.time) {
                until = until.max(end);
            }
            access.at.time < until
        }
    }

    /// Whether the access is to a new object that no other activity can have yet. To get it, another
    /// must synchronize with this one, or else race on the reference.
    fn is_unpublished(&self, access: &Access) -> bool {
        let trace = &self.known.trace;
        let Term::New(id) = trace.terms.get(access.location.object) else { return false };
        let made = &trace.allocations[id];
        let repeats = trace
            .scopes_around(access.at.node)
            .take_while(|&scope| scope != trace.nodes[made.node].scope)
            .last();
        let until = repeats.map_or(access.at.time, |scope| trace.nodes[scope].end);
        let stored = self.known.objects.first_stored(AbstractObjectId(id.0));
        // A call that was cut short can run a store that comes later in the trace.
        let is_cut = || trace.cuts.iter().any(|&(time, _)| made.time <= time && time <= until);
        !made.in_static
            && until < stored
            && (stored == Time::MAX || !is_cut())
            && !any_between(&trace.spawns, made.time, until)
    }

    fn within(&mut self, group: &AccessLists, target: AbstractObjectId) {
        for (&kind, firsts) in KINDS.iter().zip(group) {
            for &first in firsts {
                let Some((from, to)) = self.join_scopes[first] else { continue };
                for (_, others) in KINDS.iter().zip(group).filter(|(other, _)| kind.can_race_with(**other)) {
                    let position =
                        |time| others.partition_point(|&other| self.accesses[other].at.time < time);
                    self.compare(first, &others[position(from)..position(to)], target);
                }
            }
        }
    }

    /// Compares one access with others, for as long as the budget of its `async` lasts.
    fn compare(&mut self, first: usize, mut others: &[usize], target: AbstractObjectId) {
        if others.is_empty() {
            return;
        }
        let node = self.known.trace.nodes[self.accesses[first].at.node].activity;
        let origin = self.known.trace.nodes[node].origin;
        self.known.base.stop_if_cancelled();
        let (spawn, start) = (self.known.user_origin(origin).site, self.known.steps);
        let end = start + self.budget.left(spawn);
        while self.known.steps < end
            && let Some(&second) = others.split_off_first()
        {
            self.known.steps += 1;
            self.pair(first, second, target);
        }
        self.budget.spend(spawn, self.known.steps - start);
        if !others.is_empty() && !std::mem::replace(&mut self.is_cut_short, true) {
            // It says nothing of the order of any two accesses, so it is at the root, where it costs no certainty.
            self.known.trace.gaps.push(Gap { origin, node: NodeId::ROOT, cause: RaceGap::SearchOutOfSteps });
        }
    }

    /// Of the lines that the pair's finding would mark, one that allows races.
    fn allowing_line(&self, accesses: [&Access; 2], overlap: Overlap) -> Option<Line> {
        if self.allowed.is_empty() {
            return None;
        }
        let (known, trace) = (&*self.known, &self.known.trace);
        let is_async = |&node: &NodeId| matches!(trace.nodes[node].kind, NodeKind::Async { .. });
        let spawns = accesses.map(|access| trace.ancestors(access.at.node, overlap.common).find(is_async));
        let heads = spawns.into_iter().flatten().chain(overlap.across.then_some(overlap.common));
        let origins = accesses.map(|access| access.at.origin);
        origins
            .into_iter()
            .chain(heads.map(|node| trace.nodes[node].origin))
            .map(|origin| known.span(origin))
            .map(|span| (span.file, known.base.sources.file(span.file).line(span.start)))
            .find(|line| self.allowed.contains(line))
    }

    /// Whether the one is part of a static's initialiser, and the other is too or follows a read of that static.
    fn is_initialiser_of(&self, one: &Access, other: &Access) -> bool {
        let marks = |list| self.known.trace.terms.since(list, Conditions::NONE);
        // The two can race only at one place, so it is enough that each mark is of its own access's place.
        let static_of = |mark, access: &Access| match self.known.trace.terms.get(mark) {
            Term::Binary(_, which, place) if place == access.at.place => Some(which),
            _ => None,
        };
        marks(one.initialising).filter_map(|mark| static_of(mark, one)).any(|which| {
            marks(other.initialising)
                .chain(marks(other.initialised))
                .any(|mark| static_of(mark, other) == Some(which))
        })
    }

    /// It comes last and adds no cause, so the findings are the same without it.
    fn find_participants(&mut self) {
        let suspects = self.suspects.take().filter(|_| !self.causes.is_empty());
        let Some(suspects) = suspects else { return };
        self.known.trace.repeated_accesses.sort_by_key(|it| it.0);
        for Suspect { accesses, overlap, targets, key } in suspects {
            // Too many doubts about an `async` end the search for its other causes.
            let is_cut_short = self.doubts.get(&key.0).is_some_and(|&doubts| doubts >= MOST_DOUBTS);
            let of_same_spawn = || self.causes.keys().position(|other| is_cut_short && other.0 == key.0);
            let Some(position) = self.causes.get_index_of(&key).or_else(of_same_spawn) else { continue };
            let (cause, accesses) = (&mut self.causes[position], accesses.map(|index| &self.accesses[index]));
            let sites: BTreeSet<_> =
                accesses.iter().flat_map(|it| participants(self.known, it, overlap)).collect();
            if !sites.is_subset(&cause.participants)
                && !self.queries.at_different_places(self.known, accesses.map(|it| it.at), overlap)
                && !self.shapes.are_apart(self.known, accesses, overlap)
                && self.queries.decide(self.known, accesses, overlap, &targets).is_some()
            {
                cause.participants.extend(sites);
            }
        }
    }

    fn pair(&mut self, first: usize, second: usize, target: AbstractObjectId) {
        let accesses @ [a, b] = [&self.accesses[first], &self.accesses[second]];
        if self.is_initialiser_of(a, b) || self.is_initialiser_of(b, a) {
            return;
        }
        let points = accesses.map(|access| access.at);
        for overlap in self.known.trace.overlaps(&a.at, &b.at) {
            self.known.steps += 1;
            if self.known.is_private(target, overlap)
                || locks::have_one_lock(self.known, accesses, overlap)
                || self.phases.order(self.known, accesses, overlap)
                || self.queries.are_known_to_be_at_different_places(self.known, points, overlap)
            {
                continue;
            }
            let known = &*self.known;
            let objects = accesses.map(|access| access.location.object);
            let sets = objects.map(|object| known.objects.set_of(object));
            let shared = self.shared_targets.entry((sets, overlap.across.then_some(overlap.common)));
            let targets = Rc::clone(shared.or_insert_with(|| {
                let [mine, theirs] = objects.map(|object| known.objects.of(object));
                let is_shared = |target: &AbstractObjectId| {
                    theirs.binary_search(target).is_ok() && !known.is_private(*target, overlap)
                };
                mine.iter().copied().filter(is_shared).collect()
            }));
            if targets.len() > 1 && !self.asked.insert((first, second, overlap)) {
                continue;
            }
            let allowed = self.allowing_line(accesses, overlap);
            let key = cause_key(known, accesses, overlap, targets[0], allowed);
            let sites = accesses.map(|access| (known.user_origin(access.at.origin).site, access.writes));
            if let Some(suspects) = &mut self.suspects {
                suspects.push(Suspect { accesses: [first, second], overlap, targets: targets.clone(), key });
            }
            if let Some(cause) = self.causes.get(&key) {
                let has_best_witness = cause.race.verdict.confidence == Confidence::Certain
                    || cause.queries >= 3
                    || a.is_conditional()
                    || b.is_conditional()
                    || !self.queries.could_be_certain(self.known, accesses);
                let is_settled = has_best_witness && sites.iter().all(|site| cause.sites.contains(site));
                if is_settled || cause.queries >= FURTHER_QUERIES {
                    continue;
                }
            }
            let doubts = self.doubts.get(&key.0).copied().unwrap_or(0);
            if doubts >= MOST_DOUBTS && !self.queries.could_be_certain(self.known, accesses) {
                continue;
            }
            if self.queries.at_different_places(self.known, points, overlap)
                || self.shapes.are_apart(self.known, accesses, overlap)
            {
                continue;
            }
            let Some(verdict) = self.queries.decide(self.known, accesses, overlap, &targets) else {
                continue;
            };
            *self.doubts.entry(key.0).or_default() += u32::from(verdict.confidence != Confidence::Certain);
            let race = Race {
                accesses: accesses.map(Access::clone),
                overlap,
                spawn: key.0.0,
                target: targets[0],
                verdict,
            };
            let cause = match self.causes.entry(key) {
                indexmap::map::Entry::Vacant(entry) => entry.insert(RaceCause {
                    race,
                    sites: Vec::new(),
                    participants: BTreeSet::new(),
                    has_more: false,
                    missing: None,
                    allowed,
                    queries: 0,
                }),
                indexmap::map::Entry::Occupied(entry) => {
                    let cause = entry.into_mut();
                    if race.verdict.confidence > cause.race.verdict.confidence {
                        cause.race = race;
                    }
                    cause
                }
            };
            cause.queries += 1;
            for site in sites {
                if !cause.sites.contains(&site) {
                    cause.sites.push(site);
                }
            }
        }
    }
}

/// The user's statements on the way from where the two paths part to the access, or to a repeat of it.
fn participants(known: &Knowledge, access: &Access, overlap: Overlap) -> Vec<SiteId> {
    let trace = &known.trace;
    let shared = trace.nodes[overlap.common].origin.frame;
    let caller = |origin: &Origin| trace.frames[origin.frame].call.filter(|_| origin.frame != shared);
    let nodes = trace.ancestors(access.at.node, overlap.common).map(|node| &trace.nodes[node]);
    let spawns = nodes.filter(|node| matches!(node.kind, NodeKind::Async { .. })).map(|node| node.origin);
    let repeats =
        &trace.repeated_accesses[trace.repeated_accesses.partition_point(|it| it.0 < access.at.time)..];
    let statements =
        repeats.iter().take_while(|it| it.0 == access.at.time).map(|it| it.1).chain([access.at.origin]);
    let origins = statements.flat_map(|it| std::iter::successors(Some(it), caller)).chain(spawns);
    origins.map(|origin| known.user_origin(origin).site).collect()
}

/// The `async` to blame: one that nothing waits for, or else the innermost.
fn culprit(known: &Knowledge, accesses: [&Access; 2], overlap: Overlap) -> SiteId {
    let trace = &known.trace;
    let nodes = accesses
        .iter()
        .flat_map(|access| trace.ancestors(access.at.node, overlap.common))
        .map(|node| &trace.nodes[node]);
    let ranked = nodes.filter_map(|node| match node.kind {
        NodeKind::Async { counted } => {
            Some((counted, std::cmp::Reverse(node.depth), known.user_origin(node.origin).site))
        }
        _ => None,
    });
    ranked.min().map_or_else(|| known.user_origin(trace.nodes[overlap.spawn].origin).site, |(.., site)| site)
}

fn cause_key(
    known: &Knowledge,
    accesses: [&Access; 2],
    overlap: Overlap,
    target: AbstractObjectId,
    allowed: Option<Line>,
) -> CauseKey {
    let (spawn, access) = (culprit(known, accesses, overlap), accesses[0]);
    let owner = access.owner.and_then(|owner| known.targets(owner).first().copied());
    let made = match known.objects.targets[known.objects.root(owner.unwrap_or(target))] {
        AbstractObject::Made(id) => Some(known.user_origin(known.trace.allocations[id].origin).site),
        _ => None,
    };
    let field = if let Slot::Field(field) = access.location.slot {
        Some(known.program.fields[field].span)
    } else {
        None
    };
    ((spawn, allowed), made, field.filter(|&span| !known.base.sources.is_library(span)))
}
