//! A lock that belongs to an activity, which may take it again.

use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::managers::{self, ListAction, Request};
use crate::heap::stop;
use crate::primitives::{AtomicBool, AtomicPtr, AtomicU32, AtomicU64};
use crate::scheduler::foreign::{heavy_fence, light_fence};
use crate::scheduler::{Engine, Fiber, Wait, WaitList, Waiter};
use crate::settings::settings;
use crate::spin::Backoff;

/// On threads, a running activity may overtake one that is being woken, which avoids convoys. Otherwise,
/// and under a manager, the lock passes straight to the oldest waiter.
///
/// A release is a plain store, and then a look at `is_awaited`. The first activity to wait does the reverse, and pays
/// for the fence that both need.
#[derive(Default)]
pub struct RawLock {
    is_held: AtomicBool,
    /// There are waiters. It changes only while their list is locked.
    is_awaited: AtomicBool,
    holds: AtomicU32,
    /// The holder's [`Activity::id`](crate::activity::Activity::id), or 0.
    owner: AtomicU64,
    owner_fiber: AtomicPtr<Fiber>,
    waiters: WaitList,
}

impl RawLock {
    pub fn owner(&self) -> u64 {
        self.owner.load(Relaxed)
    }

    /// How often the running activity holds it.
    #[inline]
    pub fn holds(&self, fiber: &Fiber) -> u32 {
        if self.owner() == fiber.activity().id() { self.holds.load(Relaxed) } else { 0 }
    }

    /// Takes it once more, if the activity holds it.
    #[inline]
    pub fn reenter(&self, fiber: &Fiber) -> bool {
        let holds = self.holds(fiber);
        if holds > 0 {
            self.holds.store(holds + 1, Relaxed);
        }
        holds > 0
    }

    /// Undoes a [`RawLock::reenter`], if there was one.
    #[inline]
    pub fn unwind(&self) -> bool {
        let holds = self.holds.load(Relaxed);
        if holds > 1 {
            self.holds.store(holds - 1, Relaxed);
        }
        holds > 1
    }

    #[inline]
    pub fn try_acquire(&self, fiber: &Fiber, holds: u32) -> bool {
        let taken = if fiber.is_managed {
            managers::ask(fiber, Request::Lock(self, None)) == 1
        } else {
            self.mark_held()
        };
        if taken {
            self.own(fiber, holds);
        }
        taken
    }

    /// Tells whether it was free.
    #[inline]
    pub(super) fn mark_held(&self) -> bool {
        !self.is_held.swap(true, Acquire)
    }

    #[inline]
    pub(super) fn mark_free(&self) {
        self.is_held.store(false, Release);
    }

    pub(super) fn waiters(&self) -> &WaitList {
        &self.waiters
    }

    #[inline]
    fn own(&self, fiber: &Fiber, holds: u32) {
        self.owner.store(fiber.activity().id(), Relaxed);
        self.owner_fiber.store(ptr::from_ref(fiber).cast_mut(), Relaxed);
        self.holds.store(holds, Relaxed);
    }

    #[inline]
    pub fn acquire(&self, fiber: &Fiber, holds: u32, wait: Wait) {
        if fiber.is_managed {
            self.acquire_from_manager(fiber, holds, wait);
        } else if !self.try_acquire(fiber, holds) {
            self.contend(fiber, holds, wait);
        }
    }

    #[inline(never)]
    fn acquire_from_manager(&self, fiber: &Fiber, holds: u32, wait: Wait) {
        let waiter = Waiter::new(fiber);
        if managers::ask(fiber, Request::Lock(self, Some(&waiter))) == 0 {
            waiter.wait(wait);
        }
        self.own(fiber, holds);
    }

    #[cold]
    fn contend(&self, fiber: &Fiber, holds: u32, wait: Wait) {
        loop {
            if self.spin(fiber, holds) {
                return;
            }
            let waiter = Waiter::new(fiber);
            let mut waiters = self.waiters.lock();
            if !self.is_awaited.swap(true, Relaxed)
                && fiber.engine == Engine::Threads
                && settings().workers > 1
            {
                heavy_fence();
            }
            if self.is_held.load(Relaxed) {
                // SAFETY: it is awaited below.
                unsafe { waiters.push(&waiter) };
                drop(waiters);
                fiber.park_until(wait, || waiter.is_woken());
                if fiber.engine != Engine::Threads {
                    return self.own(fiber, holds);
                }
            } else {
                self.is_awaited.store(!waiters.is_empty(), Relaxed);
                drop(waiters);
            }
            if self.try_acquire(fiber, holds) {
                return;
            }
        }
    }

    /// Spins while the holder is running, even if there is other work, which would likely want the lock too.
    fn spin(&self, fiber: &Fiber, holds: u32) -> bool {
        if fiber.engine != Engine::Threads || settings().workers == 1 {
            return false;
        }
        let mut backoff = Backoff::default();
        // SAFETY: fibers are never freed.
        let holder_is_parked =
            || unsafe { self.owner_fiber.load(Relaxed).as_ref() }.is_some_and(Fiber::is_parked);
        while backoff.yields() < 32 && !holder_is_parked() {
            // Looking seldom lets the holder keep the lock's cache line for several turns.
            (0..8).for_each(|_| backoff.pause());
            stop::poll(fiber.worker());
            if !self.is_held.load(Relaxed) && self.try_acquire(fiber, holds) {
                return true;
            }
        }
        false
    }

    /// Gives up every hold.
    #[inline]
    pub fn release(&self, fiber: &Fiber) {
        self.owner.store(0, Relaxed);
        if fiber.is_managed {
            return managers::tell(fiber, Request::Unlock(self, None));
        }
        // The other engines run one activity at a time.
        if fiber.engine != Engine::Threads && self.is_awaited.load(Relaxed) {
            return self.wake_oldest();
        }
        self.mark_free();
        light_fence();
        if self.is_awaited.load(Relaxed) {
            self.wake_oldest();
        }
    }

    /// Releases it, and joins a list that it guards.
    ///
    /// # Safety
    /// The waiter must stay until it is woken.
    pub unsafe fn release_and_join(&self, fiber: &Fiber, list: &WaitList, waiter: &Waiter) {
        if fiber.is_managed {
            return self.release_to_manager(fiber, list, ListAction::Join(waiter));
        }
        // SAFETY: the caller's promise.
        unsafe { list.lock().push(waiter) };
        self.release(fiber);
    }

    /// Releases it, and wakes all of a list that it guards.
    #[inline]
    pub fn release_and_wake(&self, fiber: &Fiber, list: &WaitList) {
        if fiber.is_managed {
            return self.release_to_manager(fiber, list, ListAction::WakeAll);
        }
        let waiters = (!list.is_empty()).then(|| list.lock().take_all());
        self.release(fiber);
        if let Some(waiters) = waiters {
            waiters.wake();
        }
    }

    #[inline(never)]
    fn release_to_manager(&self, fiber: &Fiber, list: &WaitList, action: ListAction) {
        self.owner.store(0, Relaxed);
        managers::tell(fiber, Request::Unlock(self, Some((list, action))));
    }

    #[cold]
    fn wake_oldest(&self) {
        let mut waiters = self.waiters.lock();
        let oldest = waiters.take_oldest();
        self.is_awaited.store(!waiters.is_empty(), Relaxed);
        drop(waiters);
        oldest.wake();
    }
}
