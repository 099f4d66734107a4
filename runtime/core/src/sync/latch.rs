//! Latches, on which conditions and futures are built too.

use std::sync::atomic::Ordering::SeqCst;

use super::Synchronizer;
use super::managers::{self, Request};
use super::step::{self, Step};
use crate::activity::forbid_in_atomic;
use crate::object::Outcome;
use crate::scheduler::{self, Engine, Fiber, Timer, Wait, Waiter};

const AWAITING: &str = "waiting for a latch, a condition or a future";

/// Puts the waiter on the list, unless the latch is open.
///
/// # Safety
/// If this gives true, the waiter must stay until it is woken or removed.
unsafe fn enlist(fiber: &Fiber, latch: &Synchronizer, waiter: &Waiter) -> bool {
    if fiber.is_managed {
        return managers::ask(fiber, Request::Await(latch, Some(waiter))) == 0;
    }
    if latch.open.load(SeqCst) {
        return false;
    }
    let mut waiters = latch.latch_waiters.lock();
    let closed = !latch.open.load(SeqCst);
    if closed {
        // SAFETY: the caller's promise.
        unsafe { waiters.push(waiter) };
    }
    closed
}

/// False if the waiter has already been taken off the list.
fn give_up(fiber: &Fiber, latch: &Synchronizer, waiter: &Waiter) -> bool {
    if fiber.is_managed {
        return managers::ask(fiber, Request::GiveUp(latch, waiter)) == 1;
    }
    latch.latch_waiters.lock().remove(waiter)
}

fn is_open(fiber: &Fiber, latch: &Synchronizer) -> bool {
    if fiber.is_managed {
        managers::ask(fiber, Request::Await(latch, None)) == 1
    } else {
        latch.open.load(SeqCst)
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_open(fiber: &Fiber, latch: &Synchronizer) {
    let _entered = fiber.enter();
    let step = Step::OpenLatch(latch.latch_address());
    if fiber.is_managed {
        step::perform(fiber, step, || managers::ask(fiber, Request::Open(latch)) == 1);
    } else {
        step::perform(fiber, step, || !latch.open.swap(true, SeqCst));
        latch.latch_waiters.wake_all();
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_await(fiber: &Fiber, latch: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, AWAITING)?;
    step::perform(fiber, Step::AwaitLatch(latch.latch_address()), || {
        let waiter = Waiter::new(fiber);
        // SAFETY: it is awaited.
        if unsafe { enlist(fiber, latch, &waiter) } {
            waiter.wait(Wait::Latch);
        }
    });
    step::perform(fiber, Step::PassLatch(latch.latch_address()), || ());
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_await_for(fiber: &Fiber, latch: &Synchronizer, nanoseconds: i64) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, AWAITING)?;
    scheduler::tick(fiber);
    // Where time is simulated, it may run out whenever the latch is closed.
    let is_real_time = fiber.engine != Engine::Explored;
    let is_open = step::perform(fiber, Step::TestLatch(latch.latch_address()), || {
        if is_real_time {
            wait_at_most(fiber, latch, nanoseconds);
        }
        is_open(fiber, latch)
    });
    if !is_open && !is_real_time {
        scheduler::sleep(fiber, nanoseconds.max(0) as u64);
    }
    Ok(())
}

fn wait_at_most(fiber: &Fiber, latch: &Synchronizer, nanoseconds: i64) {
    let waiter = Waiter::new(fiber);
    // SAFETY: it is removed or awaited.
    if nanoseconds > 0 && unsafe { enlist(fiber, latch, &waiter) } {
        let timer = Timer::after(fiber, nanoseconds as u64);
        fiber.park_until(Wait::Time, || waiter.is_woken() || timer.has_expired(fiber));
        if !give_up(fiber, latch, &waiter) {
            waiter.wait(Wait::Latch);
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_is_open(fiber: &Fiber, latch: &Synchronizer) -> u64 {
    scheduler::tick(fiber);
    step::perform(fiber, Step::TestLatch(latch.latch_address()), || is_open(fiber, latch)).into()
}
