//! `atomic` and `when`: one lock for each place.

use super::RawLock;
use super::step::{self, Step};
use crate::activity::forbid_in_atomic;
use crate::object::Outcome;
use crate::places;
use crate::sanitizer::Channel;
use crate::scheduler::{self, Fiber, Wait, WaitList, Waiter};

#[derive(Default)]
pub struct Section {
    lock: RawLock,
    /// The activities whose conditions were false. They all test again after each block.
    conditions: WaitList,
    order: Channel,
}

fn section(fiber: &Fiber) -> &'static Section {
    &places::place(fiber.here()).section
}

fn acquire(fiber: &Fiber) {
    let Section { lock, order, .. } = section(fiber);
    step::perform(fiber, Step::EnterSection(order), || lock.acquire(fiber, 1, Wait::Section(lock)));
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_enter(fiber: &Fiber) {
    let _entered = fiber.enter();
    let depth = &fiber.activity().atomic_depth;
    if depth.get() == 0 {
        scheduler::tick(fiber);
        acquire(fiber);
    }
    depth.set(depth.get() + 1);
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_atomic_exit(fiber: &Fiber) {
    let _entered = fiber.enter();
    let depth = &fiber.activity().atomic_depth;
    depth.set(depth.get() - 1);
    if depth.get() > 0 {
        return;
    }
    let section = section(fiber);
    step::perform(fiber, Step::LeaveSection(&section.order), || {
        section.lock.release_and_wake(fiber, &section.conditions)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_when_enter(fiber: &Fiber) -> Outcome {
    if fiber.activity().atomic_depth.get() > 0 {
        let _entered = fiber.enter();
        return forbid_in_atomic(fiber, "when");
    }
    xten_atomic_enter(fiber);
    Ok(())
}

#[unsafe(no_mangle)]
pub extern "C" fn xten_when_wait(fiber: &Fiber) {
    let _entered = fiber.enter();
    let (section, waiter) = (section(fiber), Waiter::new(fiber));
    step::perform(fiber, Step::LeaveSection(&section.order), || {
        // SAFETY: it is awaited below.
        unsafe { section.lock.release_and_join(fiber, &section.conditions, &waiter) }
    });
    waiter.wait(Wait::Condition);
    acquire(fiber);
}
