//! Places, and moving between them.
//!
//! The places of a process share its workers and its heap, but no objects: whatever crosses is
//! [encoded](encode) into a message and [decoded](decode) at the other side. An activity that moves within
//! the process keeps its fiber; [`cluster`] takes it to another.

mod cycles;
pub mod decode;
pub mod encode;
mod handles;
pub mod locals;
pub mod statics;
pub mod streams;
pub mod teams;

use std::mem::MaybeUninit;
use std::sync::OnceLock;

pub use handles::Handles;
pub use locals::LocalCache;
pub use streams::forget_dead_streams;
use xten_abi::Hook;

use crate::activity::{self, forbid_in_atomic};
use crate::cluster::Visitor;
use crate::cluster::handles::Marking;
use crate::heap::{Marker, Roots};
use crate::object::{Object, Outcome};
use crate::scheduler::Fiber;
use crate::settings::settings;
use crate::sync::section::Section;
use crate::{cluster, program};

#[repr(align(128))]
pub struct Place {
    pub section: Section,
    statics: statics::Statics,
    locals: locals::Locals,
}

static PLACES: OnceLock<Vec<Place>> = OnceLock::new();

pub fn initialise() {
    let new = |_| Place {
        section: Section::default(),
        statics: statics::Statics::new(),
        locals: Default::default(),
    };
    PLACES.get_or_init(|| (0..settings().places).map(new).collect());
}

#[inline]
fn places() -> &'static [Place] {
    PLACES.get().map_or(&[], Vec::as_slice)
}

#[inline]
pub fn place(id: usize) -> &'static Place {
    &places()[id]
}

pub fn move_to(fiber: &Fiber, id: usize) {
    fiber.with_context(|context| (context.here, context.statics) = (id as i64, place(id).statics.storage()));
}

/// Moves the activity to a place, whatever happens, with a copy of an object's graph.
fn carry(fiber: &Fiber, object: Object, destination: usize) -> Result<Option<Object>, Object> {
    let message = encode::message(fiber, object);
    match message {
        Ok(message) => {
            move_to(fiber, destination);
            decode::message(fiber, message)
        }
        Err(failure) => Err(carry_exception(fiber, failure, destination)),
    }
}

/// Moves the activity to a place with a copy of an exception, or of the reason why there can be none.
pub fn carry_exception(fiber: &Fiber, exception: Object, destination: usize) -> Object {
    let message = encode::message(fiber, exception).or_else(|failure| encode::message(fiber, failure));
    move_to(fiber, destination);
    let copy = message.map_or(Ok(None), |message| decode::message(fiber, message));
    copy.unwrap_or_else(Some).unwrap_or_else(|| {
        program::exception(fiber, Hook::NotSerializable, &crate::object::class_name(exception.class()))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_at(
    fiber: &Fiber,
    destination: i64,
    record: Object,
    result: &mut MaybeUninit<Option<Object>>,
) -> Outcome {
    visit(fiber, destination, record, result, Visitor::Runs)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_at_async(fiber: &Fiber, destination: i64, record: Object, is_clocked: u64) -> Outcome {
    let visitor = if is_clocked == 0 { Visitor::Spawns } else { Visitor::SpawnsClocked };
    visit(fiber, destination, record, &mut MaybeUninit::uninit(), visitor)
}

fn visit(
    fiber: &Fiber,
    destination: i64,
    record: Object,
    result: &mut MaybeUninit<Option<Object>>,
    visitor: Visitor,
) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "at")?;
    let count = places().len();
    if destination as usize >= count {
        let message = format!("there is no place {destination}: the places are 0 to {}", count - 1);
        return Err(program::exception(fiber, Hook::BadPlace, &message));
    }
    let home = fiber.here();
    if cluster::is_active() && destination as usize != home {
        result.write(cluster::at(fiber, destination as usize, record, visitor)?);
        return Ok(());
    }
    let message = (!record.class().slots.is_empty()).then(|| encode::message(fiber, record)).transpose()?;
    move_to(fiber, destination as usize);
    let body = record.class().run_or_write.expect("the record of an at has a body");
    let mut results = None;
    let copy = message.map_or(Ok(Some(record)), |message| decode::message(fiber, message));
    let outcome = match copy {
        Ok(copy) => fiber.call(body, copy, &mut results),
        Err(thrown) if visitor != Visitor::Runs => {
            activity::pass_to_finish(fiber, thrown);
            Ok(())
        }
        Err(thrown) => Err(thrown),
    };
    match (outcome, results) {
        (Err(thrown), _) => return Err(carry_exception(fiber, thrown, home)),
        (Ok(()), Some(results)) => result.write(carry(fiber, results, home)?),
        (Ok(()), None) => {
            move_to(fiber, home);
            result.write(None)
        }
    };
    Ok(())
}

pub fn visit_roots(roots: &mut Roots) {
    places().iter().for_each(|place| place.statics.visit_roots(roots));
    handles::visit_roots(roots);
    cluster::handles::visit_roots(roots);
}

/// Keeps what is attached to a live object, and forgets what is attached to a dead one. False if the
/// marking must first be repeated.
pub fn visit_attachments(marker: &mut Marker, marking: Marking) -> bool {
    keep_attached(marker);
    if cluster::is_active() {
        let value_of = |key| place(cluster::rank()).locals.get(key);
        if !cluster::handles::mark_idle_values(marker, marking, value_of, keep_attached) {
            return false;
        }
        cluster::handles::sweep(marker);
    }
    streams::note_dead(marker);
    places().iter().for_each(|place| place.locals.forget_dead(marker));
    true
}

/// Tells whether it marked anything new.
fn keep_attached(marker: &mut Marker) -> bool {
    let mut has_grown = false;
    loop {
        let mut grew = streams::keep_live(marker);
        places().iter().for_each(|place| grew |= place.locals.keep_live(marker));
        if !grew {
            return has_grown;
        }
        has_grown = true;
    }
}
