//! `at` to another rank. The activity waits here, while a visitor with its identity, its clocks and its
//! `finish` runs the body there.

use xten_abi::{ClassKind, Hook};

use super::link::{self, UNEXPECTED, link};
use super::wire::{Answer, Bytes, Graph, Malformed, Message, Scope, Visit};
use super::{clocks, errand, finishes, handles, output, refuse};
use crate::finish::Finish;
use crate::heap::ObjectList;
use crate::object::{self, Object};
use crate::places::{Handles, decode, encode};
use crate::program;
use crate::scheduler::{Fiber, Wait};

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

fn unpack_exception(fiber: &Fiber, source: usize, graph: Graph) -> Object {
    unpack(fiber, source, graph).unwrap_or_else(|failure| failure)
}

fn scope_of(fiber: &Fiber, finish: &Finish) -> Scope {
    let clock = finish.outwards().find_map(Finish::clock);
    let collecting = finish.outwards().find_map(|outer| Some((outer.collector()?, outer.place)));
    Scope {
        finish: finishes::publish(finish),
        implicit_clock: clock.and_then(|clock| pack(fiber, clock).ok()),
        collector: collecting.map(|(collector, _)| handles::lend(collector)),
        collector_place: collecting.map_or(0, |(_, place)| place as u64),
    }
}

/// Runs the record's body at another rank, and gives its results.
pub fn at(fiber: &Fiber, place: usize, record: Object, only_spawns: bool) -> Result<Option<Object>, Object> {
    let record = pack(fiber, record)?;
    let activity = fiber.activity();
    let scope = activity.enclosing_finish().map(|finish| scope_of(fiber, finish));
    let finish = scope.as_ref().map(|scope| scope.finish);
    let visit = Visit { activity: activity.id(), scope, clocks: clocks::pack(fiber), record, only_spawns };

    output::settle(fiber, place);
    let (ticket, slot) = link().question(place, |ticket| Message::At { ticket, visit });
    let Answer::Back { results, thrown, clocks, lingers } = slot.wait(fiber, Wait::Place(place)) else {
        refuse(place, UNEXPECTED)
    };
    clocks::unpack(fiber, &clocks).unwrap_or_else(|fault| refuse(place, fault));
    match finish {
        Some(finish) if lingers => {
            errand::spawn(fiber, move |fiber| await_deputy(fiber, place, ticket + 1, finish))
        }
        Some(finish) => finishes::unpublish(finish),
        None => {}
    }
    match thrown {
        Some(thrown) => Err(unpack_exception(fiber, place, thrown)),
        None => results.map(|results| unpack(fiber, place, results)).transpose(),
    }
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
    clocks::unpack(fiber, &visit.clocks).unwrap_or_else(|fault| refuse(source, fault));
    let Some(scope) = visit.scope else {
        let (results, thrown) = run(fiber, source, visit.record, visit.only_spawns);
        let answer = Answer::Back { results, thrown, clocks: clocks::pack(fiber), lingers: false };
        return link::answer(fiber, source, ticket, answer);
    };

    let clock = scope.implicit_clock.and_then(|clock| unpack(fiber, source, clock).ok());
    let collector = scope.collector.map(|collector| {
        handles::borrow(fiber, &collector, Some(source)).unwrap_or_else(|fault| refuse(source, fault))
    });
    let surroundings = Finish::surroundings(fiber, clock, collector, scope.collector_place as usize);
    let deputy = Finish::deputy(fiber, scope.finish, &surroundings);
    let joined = finishes::join(fiber, &deputy);

    activity.finish.set(joined.unwrap_or(&deputy));
    let (results, thrown) = run(fiber, source, visit.record, visit.only_spawns);
    let retired = joined.is_none() && finishes::try_retire(&deputy);
    let lingers = joined.is_none() && !(retired && deputy.thrown().next().is_none());
    link::answer(
        fiber,
        source,
        ticket,
        Answer::Back { results, thrown, clocks: clocks::pack(fiber), lingers },
    );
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

/// The body's results, or what it threw.
fn run(fiber: &Fiber, source: usize, record: Graph, only_spawns: bool) -> (Option<Graph>, Option<Graph>) {
    let record = unpack(fiber, source, record);
    if let (Err(thrown), true) = (record, only_spawns) {
        crate::activity::pass_to_finish(fiber, thrown);
        return (None, None);
    }
    let outcome = record.and_then(|record| {
        let class = record.class();
        let body = class.run_or_write.filter(|_| class.kind == ClassKind::Record);
        let mut results = None;
        fiber.call(
            body.unwrap_or_else(|| refuse(source, Malformed("an at has no body"))),
            Some(record),
            &mut results,
        )?;
        results.map(|results| pack(fiber, results)).transpose()
    });
    match outcome {
        Ok(results) => (results, None),
        Err(thrown) => (None, Some(pack_exception(fiber, thrown))),
    }
}
