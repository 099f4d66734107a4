//! Clocks as counters, after §6 of *Types for X10 Clocks* (Martins, Vasconcelos and Cogumbreiro).
//!
//! A clock counts the registered activities and those that have not resumed its phase. Each activity keeps
//! its own phase. The clock cannot get more than one ahead of it, so the clock needs only its phase's parity.

use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use xten_abi::Hook;

use super::managers::clocks::{Membership, Progress};
use super::step::{self, Step};
use crate::activity::forbid_in_atomic;
use crate::cluster::{self, wire::ClockOperation};
use crate::explore::{self, Fault};
use crate::object::{Object, Outcome};
use crate::primitives::AtomicU64;
use crate::program;
use crate::sanitizer::Channel;
use crate::scheduler::{Fiber, Wait, WaitList, Waiter};

// The fields of `Clock::state`.
const ONE_PENDING: u64 = 1;
const ONE_REGISTERED: u64 = 1 << 31;
const COUNT: u64 = ONE_REGISTERED - 1;
const AWAITED: u64 = 1 << 62;
const ODD_PHASE: u64 = 1 << 63;

#[repr(align(64))]
struct Clock {
    state: AtomicU64,
    waiters: WaitList,
    /// For the sanitizer, by phase. One phase is being left, one is under way, and a drop can count for the next.
    arrivals: [Channel; 3],
}

impl Clock {
    /// Called by the one activity that left nobody pending.
    fn start_next_phase(&self) {
        let next = |state: u64| {
            let registered = (state / ONE_REGISTERED) & COUNT;
            Some((!state & ODD_PHASE) | (registered * (ONE_REGISTERED + ONE_PENDING)))
        };
        if self.state.fetch_update(AcqRel, Relaxed, next).is_ok_and(|before| before & AWAITED != 0) {
            self.waiters.wake_all();
        }
    }
}

/// An activity's hold on a clock.
#[derive(Clone)]
pub struct Registration {
    pub id: u64,
    clock: Arc<Clock>,
    pub phase: u64,
    pub resumed: bool,
    /// If the clock is another rank's, the number under which that keeps the real registration.
    pub kept_as: Option<u64>,
    /// On the non-coherent target, managers keep the counts instead of `clock`.
    managed: Option<Membership>,
}

impl Registration {
    pub fn abroad(id: u64, number: u64, phase: u64, resumed: bool) -> Self {
        let unused = Arc::new(Clock {
            state: AtomicU64::new(0),
            waiters: WaitList::default(),
            arrivals: Default::default(),
        });
        Self { id, clock: unused, phase, resumed, kept_as: Some(number), managed: None }
    }

    /// Has the clock's rank do the operation, if that is not this one.
    #[inline]
    fn delegate(&self, fiber: &Fiber, operation: ClockOperation) -> Option<u64> {
        self.kept_as.map(|number| cluster::clocks::ask(fiber, self.id, number, operation))
    }

    pub fn enter_next_phase(&mut self) {
        (self.phase, self.resumed) = (self.phase + 1, false);
    }

    fn progress(&self) -> Progress {
        Progress { phase: self.phase, resumed: self.resumed }
    }

    fn is_current(&self, state: u64) -> bool {
        (state & ODD_PHASE != 0) == (self.phase & 1 == 1)
    }

    /// What the activity adds to the clock's counts. One that has resumed a phase is pending in the next.
    fn share(&self, state: u64) -> u64 {
        ONE_REGISTERED + if self.resumed && self.is_current(state) { 0 } else { ONE_PENDING }
    }

    /// Whether the clock is waiting for this activity.
    pub fn is_pending(&self) -> bool {
        if self.kept_as.is_some() {
            !self.resumed
        } else if let Some(membership) = &self.managed {
            membership.is_pending(self.progress())
        } else {
            self.share(self.clock.state.load(Acquire)) & COUNT != 0
        }
    }

    fn arrivals(&self, phase: u64) -> &Channel {
        &self.clock.arrivals[(phase % 3) as usize]
    }

    pub fn duplicate(&self, fiber: &Fiber) -> Registration {
        if let kept_as @ Some(_) = self.delegate(fiber, ClockOperation::Duplicate {}) {
            return Self { kept_as, ..self.clone() };
        }
        let mut child = self.clone();
        step::perform(fiber, Step::RegisterOnClock(self.id), || match &self.managed {
            Some(membership) => child.managed = Some(membership.for_child(fiber, self.progress())),
            None => {
                _ = self.clock.state.fetch_update(AcqRel, Relaxed, |state| Some(state + self.share(state)))
            }
        });
        child
    }

    pub fn resume(&mut self, fiber: &Fiber) {
        self.arrive(fiber, false);
    }

    /// With `advances`, the wait for the next phase comes before any other.
    fn arrive(&mut self, fiber: &Fiber, advances: bool) {
        if std::mem::replace(&mut self.resumed, true)
            || self.delegate(fiber, ClockOperation::Resume {}).is_some()
        {
            return;
        }
        step::perform(fiber, Step::ResumeClock(self.id, self.arrivals(self.phase)), || {
            if let Some(membership) = &self.managed {
                membership.arrive(fiber, advances);
            } else if self.clock.state.fetch_sub(ONE_PENDING, AcqRel) & COUNT == 1 {
                self.clock.start_next_phase();
            }
        });
    }

    pub fn leave(self, fiber: &Fiber) {
        if self.delegate(fiber, ClockOperation::Leave {}).is_some() {
            return;
        }
        let arrivals = self.arrivals(self.phase + u64::from(self.resumed));
        step::perform(fiber, Step::DropClock(self.id, arrivals), || {
            if let Some(membership) = &self.managed {
                return membership.leave(fiber, self.progress());
            }
            let update =
                self.clock.state.fetch_update(AcqRel, Relaxed, |state| Some(state - self.share(state)));
            if update.is_ok_and(|before| self.share(before) & COUNT == 1 && before & COUNT == 1) {
                self.clock.start_next_phase();
            }
        });
    }

    /// The resume that a wait for the next phase follows. Another rank is asked for both at once.
    fn resume_to_advance(&mut self, fiber: &Fiber) {
        if self.kept_as.is_some() { self.resumed = true } else { self.arrive(fiber, true) }
    }

    pub fn await_next_phase(&self, fiber: &Fiber) {
        if self.delegate(fiber, ClockOperation::Advance {}).is_some() {
            return;
        }
        if let Some(membership) = &self.managed {
            return membership.await_end_of(fiber, self.phase, Wait::Clock(self.id));
        }
        let clock = &*self.clock;
        while !fiber.spin_until(|| !self.is_current(clock.state.load(Acquire))) {
            let waiter = Waiter::new(fiber);
            let mut waiters = clock.waiters.lock();
            let announce = |state| self.is_current(state).then_some(state | AWAITED);
            if clock.state.fetch_update(AcqRel, Acquire, announce).is_ok() {
                // SAFETY: it is awaited below.
                unsafe { waiters.push(&waiter) };
                drop(waiters);
                fiber.park_until(Wait::Clock(self.id), || waiter.is_woken());
            }
        }
    }
}

fn position(fiber: &Fiber, id: u64) -> Option<usize> {
    fiber.activity().clocks.borrow().iter().position(|registration| registration.id == id)
}

#[cold]
pub fn misuse(fiber: &Fiber, message: &str) -> Object {
    explore::fault_here(fiber, |activity, stack| Fault::ClockUse {
        activity,
        message: message.into(),
        stack,
    });
    program::exception(fiber, Hook::ClockUse, message)
}

/// The index of the activity's registration. Throws if it has none.
fn require(fiber: &Fiber, id: u64, operation: &str) -> Result<usize, Object> {
    position(fiber, id).ok_or_else(|| {
        let message = format!("{operation} by an activity that is not registered on the clock");
        misuse(fiber, &message)
    })
}

fn advance(fiber: &Fiber, index: usize) {
    let clocks = &fiber.activity().clocks;
    // Only a shared borrow is held while blocked, so that the report of a deadlock can read the list.
    let held = clocks.borrow();
    let arrivals = held[index].arrivals(held[index].phase);
    step::perform(fiber, Step::AwaitPhase(arrivals), || held[index].await_next_phase(fiber));
    drop(held);
    clocks.borrow_mut()[index].enter_next_phase();
}

/// The registrations of a new activity. If one clock is not held, none is registered.
pub fn register_child(fiber: &Fiber, ids: &[u64]) -> Result<Vec<Registration>, Object> {
    for &id in ids {
        require(fiber, id, "async clocked")?;
    }
    let held = fiber.activity().clocks.borrow();
    let wanted = held.iter().filter(|registration| ids.contains(&registration.id));
    Ok(wanted.map(|registration| registration.duplicate(fiber)).collect())
}

pub fn drop_if_held(fiber: &Fiber, id: u64) {
    if let Some(index) = position(fiber, id) {
        let registration = fiber.activity().clocks.borrow_mut().remove(index);
        registration.leave(fiber);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_make(fiber: &Fiber) -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    let _entered = fiber.enter();
    let id = cluster::identity(NEXT.fetch_add(1, Relaxed));
    let state = AtomicU64::new(ODD_PHASE + ONE_REGISTERED + ONE_PENDING);
    let clock = Arc::new(Clock { state, waiters: WaitList::default(), arrivals: Default::default() });
    fiber.activity().clocks.borrow_mut().push(Registration {
        id,
        clock,
        phase: 1,
        resumed: false,
        kept_as: None,
        managed: fiber.is_managed.then(|| Membership::of_new_clock(1)),
    });
    id
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_resume(fiber: &Fiber, id: u64) -> Outcome {
    let _entered = fiber.enter();
    let index = require(fiber, id, "resume")?;
    forbid_in_atomic(fiber, "Clock.resume")?;
    fiber.activity().clocks.borrow_mut()[index].resume(fiber);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_advance(fiber: &Fiber, id: u64) -> Outcome {
    let _entered = fiber.enter();
    let index = require(fiber, id, "advance")?;
    forbid_in_atomic(fiber, "Clock.advance")?;
    fiber.activity().clocks.borrow_mut()[index].resume_to_advance(fiber);
    advance(fiber, index);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_drop(fiber: &Fiber, id: u64) -> Outcome {
    let _entered = fiber.enter();
    require(fiber, id, "drop")?;
    forbid_in_atomic(fiber, "Clock.drop")?;
    drop_if_held(fiber, id);
    Ok(())
}

fn resume_all(fiber: &Fiber) -> usize {
    let mut clocks = fiber.activity().clocks.borrow_mut();
    clocks.iter_mut().for_each(|registration| registration.resume(fiber));
    clocks.len()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_resume_all(fiber: &Fiber) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "Clock.resumeAll")?;
    resume_all(fiber);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_advance_all(fiber: &Fiber) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "Clock.advanceAll")?;
    if let Some(first) = fiber.activity().clocks.borrow_mut().first_mut() {
        first.resume_to_advance(fiber);
    }
    (0..resume_all(fiber)).for_each(|index| advance(fiber, index));
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_registered(fiber: &Fiber, id: u64) -> u64 {
    position(fiber, id).is_some().into()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_clock_phase(fiber: &Fiber, id: u64, result: &mut MaybeUninit<u64>) -> Outcome {
    let _entered = fiber.enter();
    let index = require(fiber, id, "phase")?;
    result.write(fiber.activity().clocks.borrow()[index].phase & u64::from(u32::MAX));
    Ok(())
}
