//! The mistakes behind a race that show in the trace: a missing `finish`, a missing clock, or one object in
//! many elements.

use xten_source::{Diagnostic, Role, Span};

use crate::races::knowledge::Knowledge;
use crate::races::pairs::Race;
use crate::races::term::{Slot, Term};
use crate::races::trace::{self, Access, NodeId, NodeKind, Origin};
use crate::rules::clock::advance_without_clock::IdleAdvance;

/// The fields are the [`Role`]s of the same names.
#[derive(Default)]
pub(super) struct Diagnosis {
    pub fill: Option<Span>,
    pub idle_advance: Option<Span>,
    pub unawaited: Option<Span>,
    pub later: Option<Span>,
    pub rounds: Option<Span>,
}

impl Diagnosis {
    pub fn of(known: &Knowledge, race: &Race, idle: &[IdleAdvance]) -> Self {
        let (unawaited, later) = missing_finish(known, race).unzip();
        Self {
            fill: fill(known, race),
            idle_advance: idle_advance(known, race, idle),
            unawaited,
            later: later.flatten(),
            rounds: race.overlap.across.then(|| known.span(known.trace.nodes[race.overlap.common].origin)),
        }
    }

    pub fn add_parts(&self, finding: Diagnostic) -> Diagnostic {
        finding
            .with_parts(Role::Fill, self.fill)
            .with_parts(Role::IdleAdvance, self.idle_advance)
            .with_parts(Role::Unawaited, self.unawaited)
            .with_parts(Role::Later, self.later)
            .with_parts(Role::Loop, self.rounds)
    }
}

/// The innermost `async` around each access, below where their paths part.
pub(super) fn spawns(known: &Knowledge, race: &Race) -> [Option<NodeId>; 2] {
    let is_async = |&node: &NodeId| matches!(known.trace.nodes[node].kind, NodeKind::Async { .. });
    race.accesses.each_ref().map(|it| known.trace.ancestors(it.at.node, race.overlap.common).find(is_async))
}

/// The store that puts the very same object into each element, if the accesses get it from there.
fn fill(known: &Knowledge, race: &Race) -> Option<Span> {
    let trace = &known.trace;
    let is_direct = |access: &Access| {
        let mut path = [access.location.object].into_iter().chain(access.owner);
        path.any(|object| matches!(trace.terms.get(object), Term::New(_)))
    };
    if race.accesses.iter().any(is_direct) {
        return None;
    }
    let object = race.accesses[0].owner.unwrap_or(race.accesses[0].location.object);
    let fills = |store: &&trace::Store| {
        let Term::New(made) = trace.terms.get(store.value) else { return false };
        let scope = trace.nodes[store.at.node].scope;
        let repeats = store.role == trace::Role::Fills
            && scope == trace.nodes[trace.allocations[made].node].scope
            || (!trace.is_within(trace.allocations[made].node, scope)
                && trace.terms[store.location.index].born > 0);
        matches!(store.location.slot, Slot::Element(_))
            && repeats
            && !known.base.is_library(known.user_origin(trace.allocations[made].origin).site)
            && known.targets(store.value) == known.targets(object)
    };
    trace.stores.values().find(fills).map(|store| known.span(store.at.origin))
}

fn idle_advance(known: &Knowledge, race: &Race, idle: &[IdleAdvance]) -> Option<Span> {
    let [one, other] = race.accesses.each_ref().map(|access| known.span(access.at.origin));
    let spawns = spawns(known, race).map(|node| Some(known.span(known.trace.nodes[node?].origin)));
    let is_of_race =
        |advance: &&IdleAdvance| spawns.iter().flatten().any(|spawn| advance.spawns.contains(spawn));
    // No barrier comes between two runs of one update.
    idle.iter().find(is_of_race).filter(|_| one != other).map(|advance| advance.call)
}

/// What a `finish` could go around, and what it must end before, unless that is the next iteration.
fn missing_finish(known: &Knowledge, race: &Race) -> Option<(Span, Option<Span>)> {
    let (trace, overlap) = (&known.trace, race.overlap);
    let (spawn, common) = (&trace.nodes[overlap.spawn], &trace.nodes[overlap.common]);
    let calls = |origin: Origin| {
        let origins = std::iter::successors(Some(origin), |origin| trace.frames[origin.frame].call);
        origins.filter(|origin| !known.base.is_library(origin.site))
    };
    let span = |origin: Origin| known.program.span(origin.site);
    // The program tries to order the two by a signal.
    let [one, other] = &race.accesses;
    let is_signalled = one.at.known.awaited != other.at.known.awaited
        || matches!(one.location.slot, Slot::Field(field) if known.program.fields[field].volatile);
    if is_signalled || spawn.kind == (NodeKind::Async { counted: false }) {
        return None;
    }
    if !overlap.across {
        let in_frame_of =
            |first: Origin| calls(race.accesses[1].at.origin).find(|it| it.frame == first.frame);
        return calls(spawn.origin).find_map(|first| Some((span(first), Some(span(in_frame_of(first)?)))));
    }
    // A `finish` around an iteration's only activity would leave nothing to run in parallel.
    let is_one_of_many = spawn.scope != overlap.common
        || trace.spawned.iter().any(|&it| it != overlap.spawn && trace.nodes[it].parent == overlap.common);
    let first = calls(spawn.origin).find(|it| it.frame == common.origin.frame);
    first.filter(|_| is_one_of_many).map(|first| (span(first), None))
}
