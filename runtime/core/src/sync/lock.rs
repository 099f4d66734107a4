//! `Lock` and `Monitor`, and the guards of the library's own state.

use xten_abi::Hook;

use super::Synchronizer;
use super::managers::{self, Request};
use super::step::{self, Step};
use crate::activity::forbid_in_atomic;
use crate::object::{Object, Outcome};
use crate::program;
use crate::scheduler::{self, Fiber, Wait, Waiter};

#[inline]
fn acquire(fiber: &Fiber, object: &Synchronizer, step: Step, holds: u32) {
    step::perform(fiber, step, move || object.lock.acquire(fiber, holds, Wait::Lock(&object.lock)));
}

/// How often the activity holds the lock. Throws if it does not.
#[inline]
fn require_held(fiber: &Fiber, object: &Synchronizer, operation: &str) -> Result<u32, Object> {
    match object.lock.holds(fiber) {
        0 => Err(not_held(fiber, operation)),
        holds => Ok(holds),
    }
}

#[cold]
fn not_held(fiber: &Fiber, operation: &str) -> Object {
    let message = format!("{operation} by an activity that does not hold the lock");
    program::exception(fiber, Hook::IllegalOperation, &message)
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_lock(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.reenter(fiber) {
        scheduler::tick(fiber);
        acquire(fiber, object, Step::Lock(object.lock_address()), 1);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_try_lock(fiber: &Fiber, object: &Synchronizer) -> u64 {
    let _entered = fiber.enter();
    if object.lock.reenter(fiber) {
        return 1;
    }
    scheduler::tick(fiber);
    step::perform(fiber, Step::TryLock(object.lock_address()), || object.lock.try_acquire(fiber, 1)).into()
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_unlock(fiber: &Fiber, object: &Synchronizer) -> Outcome {
    let _entered = fiber.enter();
    require_held(fiber, object, "unlock")?;
    if !object.lock.unwind() {
        step::perform(fiber, Step::Unlock(object.lock_address()), || object.lock.release(fiber));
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
    step::perform(fiber, Step::Unlock(object.lock_address()), || {
        // SAFETY: it is awaited below.
        unsafe { object.lock.release_and_join(fiber, &object.monitor_waiters, &waiter) }
    });
    waiter.wait(Wait::Monitor);
    acquire(fiber, object, Step::Lock(object.lock_address()), holds);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_monitor_notify(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    step::perform(fiber, Step::Notify(object.lock_address()), || {
        if fiber.is_managed {
            managers::tell(fiber, Request::Notify(object))
        } else {
            object.monitor_waiters.wake_all()
        }
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_enter(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.reenter(fiber) {
        acquire(fiber, object, Step::EnterGuard(object), 1);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_guard_exit(fiber: &Fiber, object: &Synchronizer) {
    let _entered = fiber.enter();
    if !object.lock.unwind() {
        step::perform(fiber, Step::LeaveGuard(object), || object.lock.release(fiber));
    }
}
