//! Latches, on which conditions and futures are built too.

use std::sync::atomic::Ordering::SeqCst;

use super::Synchronizer;
use crate::activity::forbid_in_atomic;
use crate::object::Outcome;
use crate::scheduler::{self, Effect, Engine, Fiber, Subject, Timer, Wait, Waiter};
use crate::{explore, sanitizer};

const AWAITING: &str = "waiting for a latch, a condition or a future";

fn announce(fiber: &Fiber, latch: &Synchronizer, effect: Effect) {
    scheduler::synchronize(fiber, Subject::Object(latch.latch_address()), effect);
}

/// Like a read of an atomic variable, this only acquires; see [`sanitizer::atomically`].
fn observe(fiber: &Fiber, latch: &Synchronizer) -> bool {
    let is_open = latch.open.load(SeqCst);
    if is_open {
        sanitizer::acquire_at(fiber, latch.latch_address());
    }
    is_open
}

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
    announce(fiber, latch, Effect::Writes);
    observe(fiber, latch);
    sanitizer::release_at(fiber, latch.latch_address());
    if !latch.open.swap(true, SeqCst) {
        explore::changed(fiber);
        explore::released(fiber, sanitizer::opening(latch.latch_address()));
    }
    latch.latch_waiters.wake_all();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_await(fiber: &Fiber, latch: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, AWAITING)?;
    announce(fiber, latch, Effect::Commutes);
    let waiter = Waiter::new(fiber);
    // SAFETY: it is awaited.
    if !latch.open.load(SeqCst) && unsafe { enlist(latch, &waiter) } {
        waiter.wait(Wait::Latch);
    }
    if fiber.engine == Engine::Explored {
        explore::acquired(fiber, sanitizer::opening(latch.latch_address()));
        announce(fiber, latch, Effect::Passes);
    }
    observe(fiber, latch);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_await_for(fiber: &Fiber, latch: &Synchronizer, nanoseconds: i64) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, AWAITING)?;
    scheduler::tick(fiber);
    announce(fiber, latch, Effect::Reads);
    if fiber.engine == Engine::Explored {
        // The time may run out whenever the latch is closed.
        if !observe(fiber, latch) {
            scheduler::sleep(fiber, nanoseconds.max(0) as u64);
        }
        return Ok(());
    }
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
    observe(fiber, latch);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_latch_is_open(fiber: &Fiber, latch: &Synchronizer) -> u64 {
    scheduler::tick(fiber);
    announce(fiber, latch, Effect::Reads);
    observe(fiber, latch).into()
}
