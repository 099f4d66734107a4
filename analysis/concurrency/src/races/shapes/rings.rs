//! That links form no ring, given that each object is the value of at most one.
//!
//! A ring has a last link, whose value leads to its holder already. No link is like that if nothing leads to its
//! holder yet, or if all that its value leads to is newer than its holder.

use xten_ir::Model;

use super::LONGEST_WAY;
use crate::races::knowledge::Knowledge;
use crate::races::term::{Term, TermId};
use crate::races::trace::*;

pub fn cannot_close(known: &mut Knowledge, links: &[StoreId], store: &Store) -> bool {
    let (value, holder) = (known.canonical(store.value), known.canonical(store.location.object));
    let is_unlinked = match known.trace.terms.get(holder) {
        Term::New(id) => {
            let made = known.trace.allocations[id];
            known.trace.detacher(store.at.node, made.node).is_none()
                && !run_before(&known.trace, links, store, made.time)
                    .iter()
                    .chain([store])
                    .any(|it| can_be(known, it.value, id))
        }
        _ => false,
    };
    is_unlinked
        || is_room(known, value)
        || newest(known, links, holder, LONGEST_WAY).is_some_and(|time| {
            let earlier = run_before(&known.trace, links, store, time);
            let mut since = earlier
                .iter()
                .filter(|it| it.at.time > time && !matches!(it.role, Role::Moves(_)))
                .chain([store]);
            since.all(|it| {
                oldest(known, it.value, LONGEST_WAY) > time
                    || (it.at.time != store.at.time
                        && newest(known, links, it.location.object, LONGEST_WAY)
                            .is_some_and(|holder| holder <= time))
            })
        })
}

/// The other links that can be made before the store. Those of a loop that starts after `time` can, in any order.
fn run_before(trace: &Trace, links: &[StoreId], store: &Store, time: Time) -> Vec<Store> {
    let loops =
        trace.scopes_around(store.at.node).map(|it| &trace.nodes[it]).take_while(|it| it.start > time);
    let end = loops.last().map_or(store.at.time, |it| it.end);
    let links = links.iter().map(|&it| trace.stores[it]).take_while(|it| it.at.time < end);
    links.filter(|it| it.at.time != store.at.time).collect()
}

/// Whether the value of a link can be the object that the allocation has made in this iteration.
pub fn can_be(known: &mut Knowledge, value: TermId, object: AllocationId) -> bool {
    let (mut pending, mut seen) = (vec![value], Vec::new());
    while let Some(term) = pending.pop() {
        let term = known.canonical(term);
        if seen.contains(&term) {
            continue;
        }
        seen.push(term);
        let trace = &known.trace;
        match trace.terms.get(term) {
            Term::New(id) if id != object => {}
            Term::Null => {}
            Term::Unknown(id) if matches!(trace.unknowns[id].kind, UnknownKind::Returned(..)) => {}
            Term::Select(_, a, b) => pending.extend([a, b]),
            Term::Carried(id)
                if trace.is_within(trace.allocations[object].node, trace.carried[id].scope)
                    && trace.terms[term].born < trace.allocations[object].time => {}
            Term::Carried(id) => {
                pending.extend(trace.carried[id].next.iter().chain([&trace.carried[id].initial]))
            }
            _ if trace.terms[term].born < trace.allocations[object].time => {}
            _ => return true,
        }
    }
    false
}

/// A collection's larger rail takes the place of the one that it had.
fn is_room(known: &Knowledge, value: TermId) -> bool {
    let Term::New(id) = known.trace.terms.get(value) else { return false };
    known
        .trace
        .callers(known.program, known.trace.allocations[id].origin)
        .any(|it| it.model == Some(Model::Room))
}

/// A time by which the holder exists, or else hangs by links from an object that does.
fn newest(known: &mut Knowledge, links: &[StoreId], holder: TermId, fuel: u32) -> Option<Time> {
    let (holder, fuel) = (known.canonical(holder), fuel.checked_sub(1)?);
    let from = match known.trace.terms.get(holder) {
        _ if is_room(known, holder) => return Some(0),
        Term::New(id) => return Some(known.trace.allocations[id].time),
        Term::Select(_, a, b) => {
            return Some(newest(known, links, a, fuel / 2)?.max(newest(known, links, b, fuel / 2)?));
        }
        Term::Fixed(location) => location,
        Term::Stored(load, _) => known.trace.loads[load].location,
        _ => return Some(known.trace.terms[holder].born),
    };
    let is_link = known.objects.stores_at(from).iter().all(|it| links.binary_search(it).is_ok());
    if is_link { newest(known, links, from.object, fuel) } else { Some(known.trace.terms[holder].born) }
}

/// A time before which the value of a link does not exist.
fn oldest(known: &mut Knowledge, value: TermId, fuel: u32) -> Time {
    let (value, Some(fuel)) = (known.canonical(value), fuel.checked_sub(1)) else { return 0 };
    let trace = &known.trace;
    match trace.terms.get(value) {
        Term::Null => Time::MAX,
        Term::New(id) => trace.allocations[id].time,
        Term::Unknown(id) if matches!(trace.unknowns[id].kind, UnknownKind::Returned(..)) => {
            trace.terms[value].born
        }
        Term::Select(_, a, b) => oldest(known, a, fuel / 2).min(oldest(known, b, fuel / 2)),
        Term::Carried(id) => {
            let (start, initial) = (trace.nodes[trace.carried[id].scope].start, trace.carried[id].initial);
            oldest(known, initial, fuel).min(start)
        }
        _ => 0,
    }
}
