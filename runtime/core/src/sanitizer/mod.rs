//! The race sanitizer: an exact happens-before detector that judges by activities.
//!
//! Each activity is a [`Strand`] whose time steps at each spawn and release. The [`shadow`] of a variable
//! names its last write and the reads since, each with a strand and a time, and an [`access`] races with
//! any of those that does not happen before it. As in SPD3 (Raman and others), the order of `async` and
//! `finish` is read from the tree of activities, at a constant cost for each. As in FastTrack (Flanagan and
//! Freund), all other order is in vector clocks, but they are shared trees of [`knowledge`], so that a
//! release costs the logarithm of the number of activities.
//!
//! This file has the hooks that activities, statics and the steps of synchronizers call. They do nothing unless the fiber is watched.

pub mod access;
mod arena;
mod calls;
mod channel;
mod guard;
mod knowledge;
mod report;
mod shadow;
mod strand;
mod transaction;

pub use access::{Watch, copy_reads, elements};
pub use calls::location;
pub use channel::Channel;
pub use guard::{enter_guard, leave_guard};
pub use report::conclude;
pub use shadow::{forget, initialise};
pub use strand::Strand;
pub use transaction::visit_roots;
use xten_abi::flags;

use crate::object::Outcome;
use crate::scheduler::{Fiber, NO_CALLER};
use crate::{explore, program};

/// Makes a strand the fiber's, and gives the one that was.
pub fn switch(fiber: &Fiber, strand: Option<Box<Strand>>) -> Option<Box<Strand>> {
    fiber.set_watched(strand.as_ref().is_some_and(|strand| strand.has_company()));
    Watch::renew(fiber);
    fiber.strand.replace(strand)
}

fn with_strand<T>(fiber: &Fiber, action: impl FnOnce(&mut Strand) -> T) -> T {
    action(fiber.strand.borrow_mut().as_mut().expect("each activity of a sanitized program has a strand"))
}

/// Changes what the strand knows or is, which ends the run of accesses that share their checks.
fn change_strand<T>(fiber: &Fiber, action: impl FnOnce(&mut Strand) -> T) -> T {
    Watch::renew(fiber);
    with_strand(fiber, action)
}

/// The number by which `explore` knows the running activity.
pub fn activity(fiber: &Fiber) -> u32 {
    with_strand(fiber, |strand| strand.activity)
}

pub fn is_alone(fiber: &Fiber) -> bool {
    !fiber.is_watched() || with_strand(fiber, |strand| !strand.has_company())
}

/// Starts or stops watching an activity that is alone. A guard or transaction that was seen to begin is seen to end.
pub fn watch_alone(fiber: &Fiber, wanted: bool) {
    if fiber.is_watched() != wanted {
        let is_inside =
            change_strand(fiber, |strand| !strand.guards.is_empty() || strand.transaction.is_some());
        fiber.set_watched(wanted || is_inside);
    }
}

/// The strand of a new activity. `finish` is the channel of the `finish` that will wait for it.
pub fn spawn(fiber: &Fiber, finish: Option<&Channel>) -> Box<Strand> {
    let origin = calls::current(fiber);
    let child = change_strand(fiber, |parent| {
        parent.open_finishes += u32::from(finish.is_none_or(Channel::open));
        parent.spawn(fiber, origin, finish.is_none())
    });
    fiber.set_watched(true);
    explore::changed(fiber);
    explore::spawned(fiber, child.activity);
    child
}

/// The activity has ended.
pub fn end(fiber: &Fiber, finish: Option<&Channel>) {
    fiber.set_caller(NO_CALLER);
    explore::did(fiber, "ends");
    if let Some(finish) = finish {
        explore::released(fiber, finish.id());
        with_strand(fiber, |strand| finish.add_ended(strand));
    }
}

/// Every activity under a `finish` has ended.
#[inline]
pub fn join(fiber: &Fiber, finish: &Channel) {
    if finish.is_open() {
        join_open(fiber, finish);
    }
}

#[inline(never)]
fn join_open(fiber: &Fiber, finish: &Channel) {
    explore::acquired(fiber, finish.id());
    let has_company = change_strand(fiber, |strand| {
        finish.close(strand);
        strand.open_finishes -= 1;
        strand.has_company()
    });
    fiber.set_watched(has_company);
}

#[inline]
pub fn release(fiber: &Fiber, channel: &Channel) {
    if fiber.is_watched() {
        send(fiber, channel);
    }
}

#[inline]
pub fn acquire(fiber: &Fiber, channel: &Channel) {
    if fiber.is_watched() {
        receive(fiber, channel);
    }
}

/// For a synchronizer in the heap.
#[inline]
pub fn release_at(fiber: &Fiber, address: usize) {
    if fiber.is_watched() {
        shadow::channel(address, 8).into_iter().for_each(|channel| send(fiber, channel));
    }
}

#[inline]
pub fn acquire_at(fiber: &Fiber, address: usize) {
    if fiber.is_watched() {
        shadow::channel(address, 8).into_iter().for_each(|channel| receive(fiber, channel));
    }
}

/// The channel by which `explore` orders the passing of a latch after the release that opened it.
pub fn opening(address: usize) -> impl FnOnce() -> u64 {
    move || shadow::channel(address, 1).map_or(0, |channel| channel.id()())
}

#[inline(never)]
fn send(fiber: &Fiber, channel: &Channel) {
    explore::released(fiber, channel.id());
    change_strand(fiber, |strand| channel.lock().release(strand));
}

#[inline(never)]
fn receive(fiber: &Fiber, channel: &Channel) {
    let _entered = fiber.ensure_entered();
    explore::acquired(fiber, channel.id());
    change_strand(fiber, |strand| channel.lock().acquire(strand));
}

/// Does an operation on an atomic variable in one step with its edges. `wrote` tells from its result
/// whether it stored anything.
///
/// One that only reads releases nothing. The memory model would order it before later operations, but
/// nothing can tell that it came first, so what only that order hides is a race in another schedule.
#[inline(never)]
pub fn atomically<T: Copy>(
    fiber: &Fiber,
    address: usize,
    operation: impl FnOnce() -> T,
    wrote: impl FnOnce(T) -> bool,
) -> T {
    let Some(channel) = shadow::channel(address, 8) else { return operation() };
    let _entered = fiber.ensure_entered();
    let (result, wrote) = change_strand(fiber, |strand| {
        let mut messages = channel.lock();
        let result = operation();
        let wrote = wrote(result);
        messages.acquire(strand);
        if wrote {
            messages.release(strand);
        }
        (result, wrote)
    });
    explore::acquired(fiber, channel.id());
    if wrote {
        explore::released(fiber, channel.id());
    }
    result
}

/// The activity has entered `atomic`, or is about to test a `when`.
#[inline]
pub fn enter_section(fiber: &Fiber, section: &Channel) {
    if fiber.is_watched() && program::has_flag(flags::TRANSACTIONAL) {
        explore::acquired(fiber, section.id());
        change_strand(fiber, |strand| strand.transaction = Some(Box::default()));
    } else {
        acquire(fiber, section);
    }
}

#[inline]
pub fn leave_section(fiber: &Fiber, section: &Channel) {
    if fiber.is_watched() && program::has_flag(flags::TRANSACTIONAL) {
        explore::released(fiber, section.id());
        transaction::commit(fiber);
    } else {
        release(fiber, section);
    }
}

/// Runs a static's initialiser. Tells whether its readers must [acquire](read_static) the channel.
///
/// Any reader could have been the first. So the initialiser is a strand of its own, which starts with what
/// this reader knows, but passes on only what it did or learnt itself.
pub fn initialise_static(
    fiber: &Fiber,
    channel: &Channel,
    initialiser: impl FnOnce() -> Outcome,
) -> (Outcome, bool) {
    if !fiber.is_watched() {
        let outcome = initialiser();
        // It may have spawned an activity that is still running.
        release(fiber, channel);
        return (outcome, fiber.is_watched());
    }
    let own = change_strand(fiber, |reader| reader.detach(fiber));
    let mut reader = switch(fiber, Some(own)).expect("a watched activity has a strand");
    let outcome = initialiser();
    reader.open_finishes += with_strand(fiber, |own| own.open_finishes - 1);
    let mut own = switch(fiber, Some(reader)).expect("it was given one above");
    let has_news = own.has_accessed || own.time > 1 || !own.knowledge.is_empty();
    if has_news {
        channel.lock().release(&mut own);
    }
    (outcome, has_news)
}

#[inline]
pub fn read_static(fiber: &Fiber, channel: &Channel) {
    if fiber.is_watched() && !Watch::of(fiber).has_seen(channel) {
        if with_strand(fiber, |strand| channel.lock().acquire(strand)) {
            Watch::renew(fiber);
        }
        Watch::of(fiber).see(channel);
    }
}
