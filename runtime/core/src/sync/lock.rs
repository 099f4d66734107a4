//! `Lock` and `Monitor`, and the guards of the library's own state.

use xten_abi::Hook;

use super::Synchronizer;
use crate::activity::forbid_in_atomic;
use crate::object::{Object, Outcome};
use crate::scheduler::{self, Effect, Fiber, Subject, Wait, Waiter};
use crate::{program, sanitizer};

fn announce(fiber: &Fiber, object: &Synchronizer, effect: Effect) {
    scheduler::synchronize(fiber, Subject::Object(object.lock_address()), effect);
}

fn acquire(fiber: &Fiber, object: &Synchronizer, holds: u32) {
    announce(fiber, object, Effect::Locks);
    object.lock.acquire(fiber, holds, Wait::Lock(&object.lock));
    sanitizer::acquire_at(fiber, object.lock_address());
}

/// It must have been announced.
fn release(fiber: &Fiber, object: &Synchronizer) {
    sanitizer::release_at(fiber, object.lock_address());
    object.lock.release(fiber);
}

/// How often the activity holds the lock. Throws if it does not.
fn require_held(fiber: &Fiber, object: &Synchronizer, operation: &str) -> Result<u32, Object> {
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
    announce(fiber, object, Effect::TriesLock);
    let taken = object.lock.try_acquire(fiber, 1);
    if taken {
        sanitizer::acquire_at(fiber, object.lock_address());
    }
    taken.into()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_unlock(fiber: &Fiber, object: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    require_held(fiber, object, "unlock")?;
    if !object.lock.unwind() {
        announce(fiber, object, Effect::Unlocks);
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
    announce(fiber, object, Effect::Unlocks);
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
    announce(fiber, object, Effect::Commutes);
    object.monitor_waiters.wake_all();
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_enter(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.reenter(fiber) {
        announce(fiber, object, Effect::Commutes);
        object.lock.acquire(fiber, 1, Wait::Lock(&object.lock));
    }
    sanitizer::count_guard(fiber, 1);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_exit(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    sanitizer::count_guard(fiber, -1);
    if !object.lock.unwind() {
        announce(fiber, object, Effect::Commutes);
        object.lock.release(fiber);
    }
}
