//! `at` to another rank. The activity waits here, while a visitor with its identity, its clocks and its
//! `finish` runs the body there. For most of `at (p) async` it need [not wait](super::spawns).

use xten_abi::{ClassKind, Hook};

use super::link::{self, UNEXPECTED, link};
use super::spawns::{self, Spawn};
use super::wire::{Answer, Baggage, Bytes, Graph, Malformed, Message, Record, Souvenirs, Visit};
use super::{clocks, errand, finishes, handles, output, refuse};
use crate::finish::Finish;
use crate::heap::{self, ObjectList};
use crate::object::{self, Object};
use crate::places::{Handles, decode, encode};
use crate::program::{self, program};
use crate::scheduler::{Fiber, Wait};

/// What the body of an `at` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visitor {
    Runs,
    /// It only spawns an activity.
    Spawns,
    /// The same, but on clocks. The sender must wait, since their phases must not end before it is registered.
    SpawnsClocked,
}

const NO_BODY: Malformed = Malformed("an at has no body");

fn pack(fiber: &Fiber, root: Object) -> Result<Graph, Object> {
    let encode::Message { bytes, handles: Handles::Attached(named) } = encode::message(fiber, root)? else {
        unreachable!("a message for a place has its objects attached")
    };
    let handles = (0..named.len()).map(|index| handles::lend(named.get(index))).collect();
    Ok(Graph { handles, bytes: Bytes(bytes) })
}

/// An exception, or the reason why it cannot be copied.
fn pack_exception(fiber: &Fiber, exception: Object) -> Graph {
    let refusal = |_| {
        let name = object::class_name(exception.class());
        pack(fiber, program::exception(fiber, Hook::NotSerializable, &name))
    };
    let packed = pack(fiber, exception).or_else(|failure| pack(fiber, failure)).or_else(refusal);
    packed.expect("the library's own exceptions can be copied")
}

fn unpack(fiber: &Fiber, source: usize, graph: Graph) -> Result<Object, Object> {
    let mut named = ObjectList::default();
    for handle in &graph.handles {
        let object =
            handles::borrow(fiber, handle, Some(source)).unwrap_or_else(|fault| refuse(source, fault));
        named.push(fiber, object);
    }
    let root =
        decode::message(fiber, encode::Message { bytes: graph.bytes.0, handles: Handles::Attached(named) })?;
    Ok(root.unwrap_or_else(|| refuse(source, Malformed("it holds no object"))))
}

pub(super) fn unpack_exception(fiber: &Fiber, source: usize, graph: Graph) -> Object {
    unpack(fiber, source, graph).unwrap_or_else(|failure| failure)
}

fn pack_record(fiber: &Fiber, record: Object) -> Result<Record, Object> {
    let class = record.class();
    Ok(if class.slots.is_empty() {
        Record::Bare { class: class.index }
    } else {
        Record::Full { graph: pack(fiber, record)? }
    })
}

fn unpack_record(fiber: &Fiber, source: usize, record: Record) -> Result<Object, Object> {
    match record {
        Record::Full { graph } => unpack(fiber, source, graph),
        Record::Bare { class } => {
            // SAFETY: the table holds descriptors.
            let class = program().classes.get(class as usize).and_then(|class| unsafe { class.as_ref() });
            let class = class.filter(|class| class.kind == ClassKind::Record && class.slots.is_empty());
            Ok(heap::new_object(fiber, class.unwrap_or_else(|| refuse(source, NO_BODY))))
        }
    }
}

fn pack_baggage(fiber: &Fiber, takes_clocks: bool) -> Option<Box<Baggage>> {
    let finishes = || fiber.activity().enclosing_finish().into_iter().flat_map(Finish::outwards);
    let clock = finishes().find_map(Finish::clock);
    let collecting = finishes().find_map(|outer| Some((outer.collector()?, outer.place)));
    let takes_clocks = takes_clocks && !fiber.activity().clocks.borrow().is_empty();
    (clock.is_some() || collecting.is_some() || takes_clocks).then(|| {
        Box::new(Baggage {
            implicit_clock: clock.and_then(|clock| pack(fiber, clock).ok()),
            collector: collecting.map(|(collector, _)| handles::lend(collector)),
            collector_place: collecting.map_or(0, |(_, place)| place as u64),
            clocks: if takes_clocks { clocks::pack(fiber) } else { Vec::new() },
        })
    })
}

/// Runs the record's body at another rank, and gives its results.
pub fn at(fiber: &Fiber, place: usize, record: Object, visitor: Visitor) -> Result<Option<Object>, Object> {
    let (record, activity) = (pack_record(fiber, record)?, fiber.activity());
    let finish = activity.enclosing_finish().map(finishes::publish);
    let is_detached = visitor == Visitor::Spawns && link().spawns.has_room(place);
    let visit = Visit {
        // The activity cannot be in two places at once.
        activity: if is_detached { 0 } else { activity.id() },
        finish,
        baggage: pack_baggage(fiber, !is_detached),
        record,
        only_spawns: visitor != Visitor::Runs,
        is_detached,
    };

    output::settle(fiber, place);
    if is_detached {
        send_spawn(fiber, place, visit);
        return Ok(None);
    }
    let (ticket, slot) = link().question(place, |ticket| Message::At { ticket, visit });
    let Answer::Back { souvenirs, lingers } = slot.wait(fiber, Wait::Place(place)) else {
        refuse(place, UNEXPECTED)
    };
    match finish {
        Some(finish) if lingers => {
            errand::spawn(fiber, move |fiber| await_deputy(fiber, place, ticket + 1, finish))
        }
        Some(finish) => finishes::unpublish(finish),
        None => {}
    }
    let Some(souvenirs) = souvenirs else { return Ok(None) };
    clocks::unpack(fiber, &souvenirs.clocks).unwrap_or_else(|fault| refuse(place, fault));
    match souvenirs.thrown {
        Some(thrown) => Err(unpack_exception(fiber, place, thrown)),
        None => souvenirs.results.map(|results| unpack(fiber, place, results)).transpose(),
    }
}

fn send_spawn(fiber: &Fiber, place: usize, visit: Visit) {
    let finish = fiber.activity().enclosing_finish().inspect(|finish| finish.count_spawn(fiber));
    let captures = if let Record::Full { graph } = &visit.record { graph.bytes.0.len() } else { 0 };
    let spawn = Spawn {
        finish: finish.map(|finish| std::ptr::from_ref(finish) as usize).zip(visit.finish),
        bytes: spawns::OVERHEAD + captures,
    };
    let mut link = link();
    let ticket = link.send_with_ticket(place, |ticket| Message::At { ticket, visit });
    link.spawns.add(place, ticket, spawn);
}

/// Stands, under a `finish`, for all that an `at` left running.
fn await_deputy(fiber: &Fiber, place: usize, ticket: u64, finish_id: u64) {
    let slot = link().slot(ticket);
    let Answer::Ended { thrown } = slot.wait(fiber, Wait::Place(place)) else { refuse(place, UNEXPECTED) };
    let finish = fiber.activity().enclosing_finish().expect("the errand was spawned under a finish");
    thrown.into_iter().for_each(|thrown| finish.record(fiber, unpack_exception(fiber, place, thrown)));
    finishes::unpublish(finish_id);
}

pub(super) fn host(fiber: &Fiber, source: usize, ticket: u64, visit: Visit) {
    let activity = fiber.activity();
    activity.impersonate(visit.activity);
    let (mut clock, mut collector, mut collector_place) = (None, None, 0);
    if let Some(baggage) = visit.baggage {
        clocks::unpack(fiber, &baggage.clocks).unwrap_or_else(|fault| refuse(source, fault));
        clock = baggage.implicit_clock.and_then(|clock| unpack(fiber, source, clock).ok());
        collector = baggage.collector.map(|collector| {
            handles::borrow(fiber, &collector, Some(source)).unwrap_or_else(|fault| refuse(source, fault))
        });
        collector_place = baggage.collector_place as usize;
    }
    let Some(finish) = visit.finish else {
        let souvenirs = run(fiber, source, visit.record, visit.only_spawns, visit.is_detached);
        return link::answer(fiber, source, ticket, Answer::Back { souvenirs, lingers: false });
    };
    let surroundings = Finish::surroundings(fiber, clock, collector, collector_place);
    let deputy = Finish::deputy(fiber, finish, &surroundings);
    let joined = finishes::join(fiber, &deputy);

    activity.finish.set(joined.unwrap_or(&deputy));
    let souvenirs = run(fiber, source, visit.record, visit.only_spawns, visit.is_detached);
    let retired = joined.is_none() && finishes::try_retire(&deputy);
    let lingers = joined.is_none() && !(retired && deputy.thrown().next().is_none());
    link::answer(fiber, source, ticket, Answer::Back { souvenirs, lingers });
    activity.impersonate(0);
    if lingers {
        if !retired {
            finishes::retire(fiber, &deputy);
        }
        let exceptions = deputy.exceptions(fiber);
        let thrown =
            (0..exceptions.len()).map(|index| pack_exception(fiber, exceptions.get(index))).collect();
        link::answer(fiber, source, ticket + 1, Answer::Ended { thrown });
    }
    activity.finish.set(std::ptr::null());
    joined.inspect(|finish| finish.count_end(fiber));
}

/// Gives the body's results or what it threw, and the activity's clocks, if there is any of these.
fn run(
    fiber: &Fiber,
    source: usize,
    record: Record,
    only_spawns: bool,
    is_detached: bool,
) -> Option<Box<Souvenirs>> {
    let outcome = match unpack_record(fiber, source, record) {
        Ok(record) => {
            let class = record.class();
            let body = class.run_or_write.filter(|_| class.kind == ClassKind::Record);
            let mut results = None;
            fiber
                .call(body.unwrap_or_else(|| refuse(source, NO_BODY)), Some(record), &mut results)
                .map(|()| results)
        }
        Err(thrown) if only_spawns => {
            crate::activity::pass_to_finish(fiber, thrown);
            Ok(None)
        }
        Err(thrown) => Err(thrown),
    };
    if is_detached {
        outcome.err().into_iter().for_each(|thrown| crate::activity::pass_to_finish(fiber, thrown));
        return None;
    }
    if matches!(outcome, Ok(None)) && fiber.activity().clocks.borrow().is_empty() {
        return None;
    }
    let (results, thrown) =
        match outcome.and_then(|results| results.map(|results| pack(fiber, results)).transpose()) {
            Ok(results) => (results, None),
            Err(thrown) => (None, Some(pack_exception(fiber, thrown))),
        };
    Some(Box::new(Souvenirs { results, thrown, clocks: clocks::pack(fiber) }))
}
