//! The one call by which a synchronizer tells every mode what it does.
//!
//! Three modes listen. The simulated machine puts steps in the order of their times, `explore` chooses their
//! order, and the sanitizer draws its edges from them. Their tables below have no wildcard arm, so a new kind of
//! step does not compile until each mode knows it.

use super::{Synchronizer, atomic};
use crate::explore;
use crate::sanitizer::{self, Channel};
use crate::scheduler::{self, Effect, Engine, Fiber, Subject};

/// What an activity does to a synchronizer. One in the heap is named by its address, and a clock by its identity.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Lock(usize),
    TryLock(usize),
    Unlock(usize),
    /// Wakes the waiters of a monitor.
    Notify(usize),
    EnterGuard(&'a Synchronizer),
    LeaveGuard(&'a Synchronizer),
    /// Enters `atomic`, or is about to test a `when`.
    EnterSection(&'a Channel),
    LeaveSection(&'a Channel),
    /// It fails if the latch was open.
    OpenLatch(usize),
    AwaitLatch(usize),
    /// Goes on after `AwaitLatch`.
    PassLatch(usize),
    /// It fails if the latch is closed.
    TestLatch(usize),
    ReadVariable(usize),
    /// It fails if it stores nothing.
    WriteVariable {
        address: usize,
        bytes: usize,
    },
    RegisterOnClock(u64),
    /// The channel is that of the phase for which it counts.
    ResumeClock(u64, &'a Channel),
    DropClock(u64, &'a Channel),
    /// Waits for the end of a clock's phase.
    AwaitPhase(&'a Channel),
}

/// What the action of a step gives. Only a `false` is a failure.
pub trait Effective: Copy {
    fn succeeded(self) -> bool {
        true
    }
}

impl Effective for () {}
impl Effective for u64 {}
impl Effective for bool {
    fn succeeded(self) -> bool {
        self
    }
}

/// Takes a step. `action` does the real work, and may block.
#[inline(always)]
pub fn perform<T: Effective>(fiber: &Fiber, step: Step, action: impl FnOnce() -> T) -> T {
    if fiber.engine == Engine::Threads && !fiber.is_watched() {
        return action();
    }
    perform_observed(fiber, step, action)
}

#[inline(never)]
fn perform_observed<T: Effective>(fiber: &Fiber, step: Step, action: impl FnOnce() -> T) -> T {
    schedule(fiber, step);
    if fiber.engine != Engine::Explored {
        return sanitize(fiber, step, action);
    }
    let before = step.written_value();
    let result = sanitize(fiber, step, action);
    tell_explorer(fiber, step, result.succeeded(), before != step.written_value());
    result
}

impl Step<'_> {
    fn written_value(self) -> Option<u64> {
        if let Self::WriteVariable { address, bytes } = self {
            Some(atomic::load(address, bytes))
        } else {
            None
        }
    }
}

/// Lets the simulated machine and `explore` choose when the step comes.
fn schedule(fiber: &Fiber, step: Step) {
    use Step::*;
    use Subject::{Clock, Object, Section};
    let (subject, effect) = match step {
        Lock(lock) => (Object(lock), Effect::Locks),
        TryLock(lock) => (Object(lock), Effect::TriesLock),
        Unlock(lock) => (Object(lock), Effect::Unlocks),
        EnterGuard(guard) => (Object(guard.lock_address()), Effect::Guards),
        LeaveGuard(guard) => (Object(guard.lock_address()), Effect::Commutes),
        Notify(object) | AwaitLatch(object) => (Object(object), Effect::Commutes),
        EnterSection(_) => (Section(fiber.here()), Effect::Locks),
        LeaveSection(_) => (Section(fiber.here()), Effect::Commutes),
        OpenLatch(address) | WriteVariable { address, .. } => (Object(address), Effect::Writes),
        TestLatch(address) | ReadVariable(address) => (Object(address), Effect::Reads),
        RegisterOnClock(id) | ResumeClock(id, _) | DropClock(id, _) => (Clock(id), Effect::Commutes),
        PassLatch(latch) if fiber.engine == Engine::Explored => {
            explore::acquired(fiber, sanitizer::opening(latch));
            (Object(latch), Effect::Passes)
        }
        // The answer to an earlier request ends these waits, so they send none.
        PassLatch(_) | AwaitPhase(_) => return,
    };
    scheduler::synchronize(fiber, subject, effect);
}

/// Does the action between the step's release and its acquire.
fn sanitize<T: Effective>(fiber: &Fiber, step: Step, action: impl FnOnce() -> T) -> T {
    use Step::*;
    if !fiber.is_watched() {
        return action();
    }
    match step {
        ReadVariable(address) => return sanitizer::atomically(fiber, address, action, |_| false),
        WriteVariable { address, .. } => return sanitizer::atomically(fiber, address, action, T::succeeded),
        Unlock(address) | OpenLatch(address) => sanitizer::release_at(fiber, address),
        LeaveGuard(guard) => sanitizer::leave_guard(fiber, guard.object()),
        LeaveSection(section) => sanitizer::leave_section(fiber, section),
        ResumeClock(_, arrivals) | DropClock(_, arrivals) => sanitizer::release(fiber, arrivals),
        Lock(_) | TryLock(_) | Notify(_) | EnterGuard(_) | EnterSection(_) | AwaitLatch(_) | PassLatch(_)
        | TestLatch(_) | RegisterOnClock(_) | AwaitPhase(_) => {}
    }
    let result = action();
    match (step, result.succeeded()) {
        // Whatever finds a latch open acquires. Like a read of an atomic variable, a test releases nothing.
        (Lock(address) | PassLatch(address), _)
        | (TryLock(address) | TestLatch(address), true)
        | (OpenLatch(address), false) => sanitizer::acquire_at(fiber, address),
        (EnterGuard(guard), _) => sanitizer::enter_guard(fiber, guard.object()),
        (EnterSection(section), _) => sanitizer::enter_section(fiber, section),
        (AwaitPhase(arrivals), _) => sanitizer::acquire(fiber, arrivals),
        (TryLock(_) | TestLatch(_), false) | (OpenLatch(_), true) => {}
        (
            Unlock(_)
            | Notify(_)
            | LeaveGuard(_)
            | LeaveSection(_)
            | AwaitLatch(_)
            | ReadVariable(_)
            | WriteVariable { .. }
            | RegisterOnClock(_)
            | ResumeClock(..)
            | DropClock(..),
            _,
        ) => {}
    }
    result
}

/// Adds what `explore` cannot tell from its choices: the rest of the story, and what a polling loop could notice.
fn tell_explorer(fiber: &Fiber, step: Step, succeeded: bool, has_new_value: bool) {
    use Step::*;
    match step {
        OpenLatch(latch) if succeeded => {
            explore::changed(fiber);
            explore::released(fiber, sanitizer::opening(latch));
        }
        WriteVariable { .. } if has_new_value => explore::changed(fiber),
        ResumeClock(..) => {
            explore::did(fiber, "resumes a clock");
            explore::changed(fiber);
        }
        DropClock(..) => explore::did(fiber, "drops a clock"),
        Lock(_)
        | TryLock(_)
        | Unlock(_)
        | Notify(_)
        | EnterGuard(_)
        | LeaveGuard(_)
        | EnterSection(_)
        | LeaveSection(_)
        | OpenLatch(_)
        | AwaitLatch(_)
        | PassLatch(_)
        | TestLatch(_)
        | ReadVariable(_)
        | WriteVariable { .. }
        | RegisterOnClock(_)
        | AwaitPhase(_) => {}
    }
}
