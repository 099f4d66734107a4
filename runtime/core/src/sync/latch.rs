//! Latches, on which conditions and futures are built too.

use std::sync::atomic::Ordering::SeqCst;

use super::Synchronizer;
use super::step::{self, Step};
use crate::activity::forbid_in_atomic;
use crate::object::Outcome;
use crate::scheduler::{self, Engine, Fiber, Timer, Wait, Waiter};

const AWAITING: &str = "waiting for a latch, a condition or a future";

/// Puts the waiter on the list, unless the latch is open.
///
/// # Safety
/// If this gives true, the waiter must stay until it is woken or removed.
unsafe fn enlist(latch: &Synchronizer, waiter: &Waiter) -> bool {
    let mut waiters = latch.latch_waiters.lock();
    let closed = !latch.open.load(SeqCst);
    if closed {
        // SAFETY: the caller's promise.
        unsafe { waiters.push(waiter) };
    }
    closed
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_open(fiber: &Fiber, latch: &Synchronizer) {
    let _entered = fiber.enter();
    step::perform(fiber, Step::OpenLatch(latch.latch_address()), || !latch.open.swap(true, SeqCst));
    latch.latch_waiters.wake_all();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_await(fiber: &Fiber, latch: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, AWAITING)?;
    step::perform(fiber, Step::AwaitLatch(latch.latch_address()), || {
        let waiter = Waiter::new(fiber);
        // SAFETY: it is awaited.
        if !latch.open.load(SeqCst) && unsafe { enlist(latch, &waiter) } {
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
        latch.open.load(SeqCst)
    });
    if !is_open && !is_real_time {
        scheduler::sleep(fiber, nanoseconds.max(0) as u64);
    }
    Ok(())
}

fn wait_at_most(fiber: &Fiber, latch: &Synchronizer, nanoseconds: i64) {
    let waiter = Waiter::new(fiber);
    // SAFETY: it is removed or awaited.
    if nanoseconds > 0 && unsafe { enlist(latch, &waiter) } {
        let timer = Timer::after(fiber, nanoseconds as u64);
        fiber.park_until(Wait::Time, || waiter.is_woken() || timer.has_expired(fiber));
        let removed = latch.latch_waiters.lock().remove(&waiter);
        if !removed {
            waiter.wait(Wait::Latch);
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_is_open(fiber: &Fiber, latch: &Synchronizer) -> u64 {
    scheduler::tick(fiber);
    step::perform(fiber, Step::TestLatch(latch.latch_address()), || latch.open.load(SeqCst)).into()
}
