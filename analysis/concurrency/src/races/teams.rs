//! Whether counting each activity's collectives tells what they order.
//!
//! The trace counts the collectives that an activity has called, but a team counts those of each place. The
//! two agree only if each place has one caller, which stays there, and all callers start from one count.

use super::encode::{Detail, Encoder};
use super::knowledge::Knowledge;
use super::query::Queries;
use super::trace::*;

/// Marks the stretches of the trace in which collectives are not known to order anything.
pub fn check_callers(known: &mut Knowledge) {
    let calls = known.trace.collectives.clone();
    let mut queries = Queries::default();
    let mut rest = &calls[..];
    while let Some(first) = rest.first() {
        let end =
            known.trace.join_scope(first.at.node).map_or(first.at.time, |scope| known.trace.nodes[scope].end);
        let (together, later) = rest.split_at(rest.partition_point(|call| call.at.time <= end));
        if !has_one_caller_for_each_member(known, &mut queries, together) {
            known.trace.mixed_teams.push(first.at.time);
            known.trace.unmodelled.push(first.at.time);
        }
        let unseen = together.iter().filter(|call| orders_a_waiting_parent(&known.trace, call));
        let times: Vec<Time> = unseen.map(|call| call.at.time).collect();
        known.trace.unmodelled.extend(times);
        rest = later;
    }
    known.trace.mixed_teams.sort_unstable();
    known.trace.unmodelled.sort_unstable();
}

/// An activity that waits for a caller is ordered by the collective too, but its own count does not grow.
fn orders_a_waiting_parent(trace: &Trace, call: &Collective) -> bool {
    let mut around = trace.ancestors(trace.nodes[call.at.node].activity, NodeId::ROOT);
    let nearest = around.find(|&node| trace.nodes[node].kind == NodeKind::Finish);
    nearest.is_some() && nearest != trace.join_scope(call.at.node)
}

fn has_one_caller_for_each_member(
    known: &mut Knowledge,
    queries: &mut Queries,
    calls: &[Collective],
) -> bool {
    let mut callers: Vec<&Collective> = Vec::new();
    for call in calls {
        let activity = |call: &Collective| known.trace.nodes[call.at.node].activity;
        match callers.iter().find(|caller| activity(caller) == activity(call)) {
            Some(caller) if call.is_of_places && caller.at.place != call.at.place => return false,
            Some(_) => {}
            None => callers.push(call),
        }
    }
    // The activities of one loop are the members of a counted barrier.
    if calls.iter().any(|call| !call.is_of_places) {
        return callers.len() == 1 && calls.iter().all(|call| !call.is_of_places);
    }
    callers.iter().all(|one| {
        // A caller's children start from its count, so it must not have called before it spawns them.
        let starts_afresh = |other: &&Collective| {
            let (trace, [own, theirs]) =
                (&known.trace, [one, other].map(|it| known.trace.nodes[it.at.node].activity));
            own == theirs
                || !trace.is_within(theirs, own)
                || (one.at.time > trace.nodes[theirs].start
                    && trace.nodes[trace.common_ancestor(one.at.node, theirs)].scope
                        == trace.nodes[trace.join_scope(theirs).unwrap_or(own)].scope)
        };
        callers.iter().all(starts_afresh)
            && stays_at_one_place(known, one)
            && callers.iter().all(|other| {
                let overlaps = known.trace.overlaps(&one.at, &other.at);
                let is_same = std::ptr::eq(*one, *other);
                (is_same || !overlaps.is_empty() || !known.trace.overlaps(&other.at, &one.at).is_empty())
                    && overlaps
                        .into_iter()
                        .all(|overlap| queries.at_different_places(known, [one.at, other.at], overlap))
                    && (!is_same || runs_once_at_each_place(known, one))
            })
    })
}

/// Whether the place of the calls is fixed by the time that their activity starts.
fn stays_at_one_place(known: &Knowledge, call: &Collective) -> bool {
    let (trace, born) = (&known.trace, known.trace.terms[call.at.place].born);
    let activity = trace.nodes[call.at.node].activity;
    trace
        .scopes_around(call.at.node)
        .all(|scope| !trace.is_within(scope, activity) || born < trace.nodes[scope].start)
}

/// Activities that follow each other at one place would each count from the start.
fn runs_once_at_each_place(known: &mut Knowledge, call: &Collective) -> bool {
    let trace = &known.trace;
    let (activity, top) =
        (trace.nodes[call.at.node].activity, trace.join_scope(call.at.node).unwrap_or(NodeId::ROOT));
    let scopes: Vec<_> =
        trace.scopes_around(activity).take_while(|&scope| trace.is_within(scope, top)).collect();
    scopes.into_iter().all(|scope| {
        known.trace.nodes[scope].kind == NodeKind::Loop
            && (known.trace.detacher(activity, scope).is_some()
                || Encoder::new(known, Detail::Arithmetic).differs_between_iterations(call.at.place, scope))
    })
}
