//! `Lock` and `Monitor`, and the guards of the library's own state.

use xten_abi::Hook;

use super::Synchronizer;
use crate::activity::forbid_in_atomic;
use crate::object::Outcome;
use crate::program;
use crate::scheduler::{self, Fiber, Wait, Waiter};

fn acquire(fiber: &Fiber, object: &Synchronizer, holds: u32) {
    scheduler::synchronize(fiber, object.lock_subject());
    object.lock.acquire(fiber, holds, Wait::Lock(&object.lock));
}

fn release(fiber: &Fiber, object: &Synchronizer) {
    scheduler::synchronize(fiber, object.lock_subject());
    object.lock.release(fiber);
}

/// How often the activity holds the lock. Throws if it does not.
fn require_held(fiber: &Fiber, object: &Synchronizer, operation: &str) -> Result<u32, crate::object::Object> {
    match object.lock.holds(fiber) {
        0 => {
            let message = format!("{operation} by an activity that does not hold the lock");
            Err(program::exception(fiber, Hook::IllegalOperation, &message))
        }
        holds => Ok(holds),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_lock(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.reenter(fiber) {
        scheduler::tick(fiber);
        acquire(fiber, object, 1);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_try_lock(fiber: &Fiber, object: &Synchronizer) -> u64 {
    let _entered = fiber.enter();
    if object.lock.reenter(fiber) {
        return 1;
    }
    scheduler::tick(fiber);
    scheduler::synchronize(fiber, object.lock_subject());
    object.lock.try_acquire(fiber, 1).into()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_unlock(fiber: &Fiber, object: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    require_held(fiber, object, "unlock")?;
    if !object.lock.unwind() {
        release(fiber, object);
    }
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_hold_count(fiber: &Fiber, object: &Synchronizer) -> u64 {
    object.lock.holds(fiber).into()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_monitor_await(fiber: &Fiber, object: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    forbid_in_atomic(fiber, "Monitor.await")?;
    let holds = require_held(fiber, object, "await")?;
    let waiter = Waiter::new(fiber);
    // SAFETY: it is awaited below.
    unsafe { object.monitor_waiters.lock().push(&waiter) };
    release(fiber, object);
    waiter.wait(Wait::Monitor);
    acquire(fiber, object, holds);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_monitor_notify(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    scheduler::synchronize(fiber, object.lock_subject());
    object.monitor_waiters.wake_all();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_enter(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.reenter(fiber) {
        acquire(fiber, object, 1);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_exit(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.unwind() {
        release(fiber, object);
    }
}
